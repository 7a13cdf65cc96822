// The documents that the server sends. fleet_json.cpp writes them.

/**
 * @typedef {object} Display
 * @property {string} id Added by the page.
 * @property {string} gateway
 * @property {string} key
 * @property {number} revision
 * @property {string} name
 * @property {string} area
 * @property {string} model
 * @property {"online" | "offline" | "unreachable"} status
 * @property {string | null} power
 * @property {string | null} source
 * @property {string[]} sources
 * @property {string} reason
 * @property {string} offline_since
 * @property {string | null} signal
 * @property {string[]} faults
 * @property {number | null} temperature
 * @property {number | null} volume
 * @property {number | null} hours
 * @property {number | null} lamp_hours
 * @property {string} serial_number
 * @property {string} firmware
 * @property {boolean} can_switch
 * @property {boolean} can_wake
 *
 * @typedef {{ name: string, open: boolean, error: string | null, load: number, requests: number,
 *   retries: number, timeouts: number, bad_frames: number }} Port
 * @typedef {{ key: string, targets: string[], preset: string, next_preset: string,
 *   next_time: string, paused: boolean, timezone: string, until: string,
 *   changes: { time: string, preset: string }[] }} Schedule
 * @typedef {{ id: string, online: boolean, version: string, reload_error: string,
 *   groups: Record<string, string[]>, layouts: Record<string, string[][]>,
 *   presets: Record<string, Values>, schedules: Schedule[], ports: Port[] }} Gateway
 * @typedef {Record<string, Value>} Values
 * @typedef {{ gateway: string, key: string }} Target A display, a group or a schedule.
 * @typedef {string | number} Value
 * @typedef {{ attribute?: string, value?: Value, status: string, id?: unknown,
 *   error?: string }} Result
 * @typedef {{ read_only: boolean, hot: number, uptime: number }} Settings
 * @typedef {{ whole: boolean, broker: boolean, settings: Settings, gateways: Gateway[],
 *   displays: Display[], results: { gateway: string, key: string, result: Result }[] }} Changes
 *
 * @typedef {{ kind: string, access: string, label: string, section: string, unit: string,
 *   range?: number[], step?: number, options?: string[] }} Attribute
 * @typedef {object} Detail
 * @property {{ manufacturer?: string, product?: string, port?: string, address?: number,
 *   attributes: Record<string, Partial<Attribute> | null> }} info
 * @property {Record<string, Value | null>} state
 * @property {[number, number | null][]} history Seconds ago, and degrees.
 * @property {[number, Result][]} results
 *
 * @typedef {{ element: HTMLElement, title: () => string, update: () => void,
 *   close?: () => void }} View
 */

export {};

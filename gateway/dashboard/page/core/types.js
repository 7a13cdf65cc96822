// The documents that the server sends. The files in ../../views write them.

/**
 * Times that are numbers are seconds since 1970. Those that are texts have their gateway's offset.
 *
 * @typedef {string | number} Value
 * @typedef {Record<string, Value>} Values
 * @typedef {{ state: "live" | "old" | "unknown", cause: string, since: number | null }} Freshness
 * @typedef {{ total: number, pages: number, page: number, first: number, end: number }} Window
 * @typedef {{ id: string, name: string }} Named Its id is the gateway, a slash and the key.
 *
 * @typedef {object} Status
 * @property {string} run It changes when the server restarts.
 * @property {number} started
 * @property {number} time
 * @property {number} uptime_ms
 * @property {boolean} read_only
 * @property {Freshness} freshness Of the list of gateways and displays.
 * @property {string} broker_error
 * @property {{ error: string, revision: number, unanswered: string[] } | null} history
 * @property {number} failing_channels
 * @property {boolean} has_rejected_settings
 * @property {{ name: string, role: string, sees_all: boolean }} user Only an account has a name.
 * @property {Omit<Swap, "id">[]} swaps
 *
 * @typedef {{ id: string, gateway: string, key: string, name: string, is_on: boolean,
 *   serial_number: string, old_serial_number: string, settings: Values }} Swap
 */

/**
 * A value is null unless it is live.
 * @typedef {object} Display
 * @property {string} id
 * @property {string} gateway
 * @property {string} name
 * @property {string} area
 * @property {string} model
 * @property {string[]} conditions From the most urgent.
 * @property {boolean} needs_attention
 * @property {Freshness} freshness Of its power and faults.
 * @property {Freshness} readings Of its other values.
 * @property {string} reason
 * @property {number | null} since
 * @property {Values | null} remedy
 * @property {string | null} power
 * @property {string[]} faults
 * @property {string | null} source
 * @property {number | null} temperature
 * @property {number | null} volume
 * @property {number | null} operating_hours
 * @property {number | null} lamp_hours
 * @property {string} serial_number
 * @property {string} firmware
 * @property {boolean} is_reachable
 * @property {boolean} takes_power
 * @property {boolean} can_wake
 *
 * @typedef {{ kind: string, access: string, label: string, section: string, unit: string,
 *   range?: number[], step?: number, options?: string[] }} Attribute
 * @typedef {{ attribute?: string, value?: Value, status: string, error?: string }} Result
 */

/**
 * @typedef {object} Detail
 * @property {{ manufacturer?: string, product?: string, port?: string, address?: number,
 *   attributes: Record<string, Partial<Attribute> | null> }} info
 * @property {Record<string, Value | null>} state
 * @property {[number, number | null][]} history Seconds ago, and degrees.
 * @property {[number, Result][]} results
 * @property {Display} row
 *
 * @typedef {{ name: string, open: boolean, error: string | null, load: number, requests: number,
 *   retries: number, timeouts: number, bad_frames: number }} Port
 * @typedef {{ id: string, freshness: Freshness, version: string, displays: number,
 *   reload_error: string, state_error: string, ports: Port[], port_count: number }} Gateway
 *
 * @typedef {{ presets: { name: string, interrupts: boolean }[], sources: string[],
 *   volume: boolean }} Offers
 * @typedef {{ columns: number, rows: number, position: number }} Part
 * @typedef {Display & { part: Part | null }} Screen
 * @typedef {{ id: string, gateway: string, key: string, freshness: Freshness, columns: number,
 *   rows: number, screens: (Screen | null)[], offers: Offers }} Wall
 *
 * @typedef {Named & { attribute: string, planned: Value | null, by: string, since: string }} Override
 */

/**
 * @typedef {object} Schedule
 * @property {string} id
 * @property {string} gateway
 * @property {string} key
 * @property {Freshness} freshness
 * @property {number} displays
 * @property {string[]} names Of the first displays.
 * @property {string} preset
 * @property {string} next_preset
 * @property {string} next_time
 * @property {string} timezone
 * @property {{ time: string, preset: string }[]} changes
 * @property {string} until Where the list of changes ends.
 * @property {{ name: string, power: string | null }[]} presets
 * @property {boolean} paused
 * @property {string} paused_by
 * @property {boolean} can_hold
 * @property {{ preset: string, until: string, by: string } | null} hold
 * @property {number} override_count
 * @property {Override[]} overrides
 */

/**
 * @typedef {object} Overview
 * @property {Window} window
 * @property {Record<string, number>} counts
 * @property {number} troubled How many of those that are listed need attention.
 * @property {Display[]} displays
 * @property {Record<string, string[]>} groups By gateway.
 * @property {{ total: number, items: Gateway[] }} gateways
 * @property {{ total: number, items: Schedule[] }} schedules
 *
 * @typedef {Named & { attribute: string, value: Value | null, error: string,
 *   is_knock_on: boolean }} Failure
 */

/**
 * The counts are of displays.
 * @typedef {object} Command
 * @property {number} [serial] Only the server's have one.
 * @property {unknown} id
 * @property {string} title
 * @property {string} name Of its display, if it has only one.
 * @property {number} time
 * @property {number} targets
 * @property {number} open
 * @property {number} failed
 * @property {boolean} has_acted
 * @property {boolean} was_cleared
 * @property {boolean} is_stalled
 * @property {string} warning
 * @property {number} failure_count
 * @property {Failure[]} failures The first of them.
 */

/**
 * @typedef {{ gateway: string, journal: string, seq: number, time: string, type: string,
 *   display?: string | null, [member: string]: unknown }} JournalEvent
 * @typedef {{ gateway: string, since: string, until: string, is_lost: boolean }} Gap
 * @typedef {{ events: JournalEvent[], names: Record<string, string>, next: string | null,
 *   gaps: Gap[] }} ActivityPage
 *
 * @typedef {{ planned_s: number, problem_s: number, unknown_s: number, unrecorded_s: number,
 *   availability: number | null, outages: number, on_s: number, energy_kwh: number | null,
 *   saved_kwh: number | null }} Figures
 * @typedef {Figures & { gateway: string, display: string, name: string, area: string | null,
 *   removed: boolean, strip: string }} ReportRow
 * @typedef {{ fleet: Figures, with_watts: number, is_simulated: boolean, first_day: string,
 *   days: number, window: Window, displays: ReportRow[], gateways: { total: number,
 *   items: (Figures & { gateway: string, displays: number })[] } }} Report
 *
 * @typedef {{ time: number, title: string, error: string }} Delivery
 * @typedef {{ id: string, format: string, gateways: string[], after_s: number, open: number,
 *   waiting: number, is_failing: boolean, send_at: number | null, last: Delivery | null,
 *   test: Delivery | null, is_testing: boolean }} Channel
 * @typedef {{ file: string, settings_error: string, store_error?: string, channels: Channel[],
 *   heartbeat?: { every_s: number, last: Delivery | null } }} Alerts
 */

/**
 * What the page shows for one address.
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {() => string} title
 * @property {() => [string, Record<string, string>]} request Its route, and the parameters.
 * @property {(answer: any) => void} take
 * @property {() => void} update
 * @property {(query: string) => void} [open]
 * @property {() => void} [close]
 */

export {};

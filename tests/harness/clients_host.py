"""Runs in the clients' own Python. Each argument is a line of Python, whose value it prints."""

import ast
import asyncio
import inspect
import sys


async def main(lines):
    names = {}
    for line in lines:
        is_expression = isinstance(ast.parse(line).body[0], ast.Expr)
        code = compile(line, "line", "eval" if is_expression else "exec")
        value = eval(code, names)
        print(await value if inspect.isawaitable(value) else value, flush=True)


asyncio.run(main(sys.argv[1:]))

"""Just enough of SQL's tokens to split a script and tell what a statement is. Safety does not rest on it."""

import re
from collections.abc import Iterator

_TOKEN = re.compile(
    r"""--[^\n\r]* | /\* | [eE]'(?:[^'\\]|\\.|'')*+'? | '(?:[^']|'')*+'? | "(?:[^"]|"")*+"?
    | (\$(?:[^\W\d]\w*)?\$).*?(?:\1|\Z) | [\w$]+ | \S""",
    re.VERBOSE | re.DOTALL,
)
_COMMENT_MARK = re.compile(r"/\*|\*/")


def tokens(sql: str) -> Iterator[re.Match[str]]:
    """Everything but white space and comments."""
    at = 0
    while token := _TOKEN.search(sql, at):
        at = token.end()
        if token[0] == "/*":
            depth = 1
            while depth and (mark := _COMMENT_MARK.search(sql, at)):
                depth, at = depth + (1 if mark[0] == "/*" else -1), mark.end()
            if depth:
                yield token  # never closed: the parser will say so
        elif not token[0].startswith("--"):
            yield token


def split(script: str) -> list[str]:
    statements: list[str] = []
    start, end = None, 0
    for token in tokens(script):
        if token[0] != ";":
            start, end = token.start() if start is None else start, token.end()
        elif start is not None:
            statements.append(script[start:end])
            start = None
    return statements if start is None else [*statements, script[start:end]]


def unquoted(token: str) -> str:
    """A string's or a quoted name's content, or a bare word in lower case."""
    quote = token[:1]
    return token[1:-1].replace(quote * 2, quote) if quote in ("'", '"') else token.lower()


def parameter_count(sql: str) -> int:
    return max((int(token[0][1:]) for token in tokens(sql) if re.fullmatch(r"\$[0-9]{1,5}", token[0])), default=0)

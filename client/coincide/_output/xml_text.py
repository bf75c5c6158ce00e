"""Text that XML can hold."""

import re

# XML 1.0 has no way to write these, not even as references.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def writable(text: str) -> str:
    """With the replacement character in place of each that would make the file unreadable."""
    return _FORBIDDEN.sub("\ufffd", text)

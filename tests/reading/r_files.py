"""R's serialization, version 3, as "R Internals" describes it."""

import struct

NA_INTEGER = -(2**31)
NA_REAL = bytes.fromhex("7ff00000000007a2")
NULL = struct.pack(">i", 254)


def _ints(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def _text(text):
    """Text is marked as UTF-8, bytes go unmarked, and a pair gives bytes with their mark."""
    if text is None:
        return _ints(9, -1)
    raw, mark = (text.encode(), 8) if isinstance(text, str) else (text, 0) if isinstance(text, bytes) else text
    return _ints(mark << 12 | 9, len(raw)) + raw


def symbol(name):
    return _ints(1) + _text(name)


def pairs(named):
    return b"".join(_ints(0x402) + symbol(name) + value for name, value in named.items()) + NULL


def _vector(kind, cells, attributes):
    named = {name.rstrip("_"): each if isinstance(each, bytes) else texts(each) for name, each in attributes.items()}
    return _ints(kind | 0x200 * bool(named), len(cells)) + b"".join(cells) + (pairs(named) if named else b"")


def texts(values, **attributes):
    return _vector(16, list(map(_text, values)), attributes)


def integers(values, kind=13, **attributes):
    return _vector(kind, [_ints(NA_INTEGER if value is None else value) for value in values], attributes)


def logicals(values):
    return integers(values, kind=10)


def reals(values, packing=">d", **attributes):
    return _vector(14, [NA_REAL if value is None else struct.pack(packing, value) for value in values], attributes)


def listed(values, **attributes):
    return _vector(19, values, attributes)


def frame(rows, classes=(), more=None, **columns):
    attributes = {"row.names": integers([None, -rows])} | (more or {})
    return listed(list(columns.values()), names=list(columns), class_=[*classes, "data.frame"], **attributes)


def compact(kind, state):
    about = b"".join(_ints(2) + each for each in (symbol(kind), symbol("base"), integers([13]))) + NULL
    return _ints(238) + about + state + NULL


def pair(first, second):
    return _ints(2) + first + second


def promise(function, argument):
    """The call `function(argument)`, which R would run as soon as the object was looked at."""
    return _ints(0x405, 253) + NULL + _ints(6) + symbol(function) + pair(texts([argument]), NULL)


def pointer():
    return _ints(22) + NULL + NULL


def rds(item, native="UTF-8"):
    return b"X\n" + _ints(3, 0x040202, 0x030500, len(native)) + native.encode() + item


def workspace(**items):
    return b"RDX3\n" + rds(pairs(items))


def raw(content):
    return _ints(24, len(content)) + content


def base_function():
    """As R saves `mean`: a compiled function in the namespace of base, whose constants share one call."""
    call = _ints(244, 0, 6) + NULL + _ints(0) + symbol("UseMethod") + _ints(0) + NULL
    code = _ints(21, 1) + integers([12, 1]) + _ints(3) + call + _ints(243, 0) + _ints(16) + texts(["mean"])
    return _ints(0x403, 250) + _ints(0x402) + symbol("x") + _ints(251) + NULL + code


def start_of(kind, length):
    """A vector without its items."""
    return _ints(kind, length)

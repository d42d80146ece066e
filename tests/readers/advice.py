"""The advice in the reader's messages, as a user would paste it."""

import re
import shlex


def offers(message):
    """Each sentence's options that can be pasted, as keywords of the reader."""
    found = []
    for sentence in re.findall(r"--.*?\.(?= |$|\n)", message):
        options = {}
        for flag, value in re.findall(
            r"--(column|unit|where|timezone|prefer|missing) ('[^']+'|\S*[^\s.,])", sentence
        ):
            key, _, entry = shlex.split(value)[0].partition("=")
            name = {"column": "columns", "unit": "units"}.get(flag, flag)
            options[name] = options.get(name, {}) | {key: entry} if entry else key
        found += [options] * bool(options and not re.search("NAME|UNIT|FILE|WORD|none", sentence))
    return found

"""YAML read as text, lists and mappings, with line numbers and no guessing of types."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import yaml

from obbp_lab._support.reading import LineError
from obbp_lab.runner.values import Text

MAX_DEPTH = 8
MAX_EXPANDED = 500_000  # characters and nodes, once every alias is written out
PLAIN_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "seq", "map")}


class Entry(NamedTuple):
    """A value and its line. The value is a str, a list of entries, or a dict of them."""

    line: int
    value: Any

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Add this entry's line number to a ValueError raised in the block, unless it has one."""
        try:
            yield
        except LineError:
            raise
        except ValueError as error:
            raise LineError(self.line, str(error)) from None

    def mapping(self, what: str) -> dict[str, "Entry"]:
        """Return a mapping's entries by key. An empty value counts as an empty mapping.

        `what` is the name that an error message gives to this entry.
        """
        if self.value != "" and not isinstance(self.value, dict):
            raise LineError(self.line, f"{what} must be made of 'name: value' pairs")
        return dict(self.value)

    def items(self, what: str) -> list["Entry"]:
        """Return the entries of a list. `what` is the name that an error message gives to it."""
        if not isinstance(self.value, list):
            raise LineError(self.line, f"{what} must be a list, as in [a, b]")
        return self.value

    def text(self) -> Text:
        """Return a string, or lists of strings, without their line numbers."""
        if isinstance(self.value, dict):
            raise LineError(self.line, "expected a value or a list, not 'name: value'")
        if isinstance(self.value, str):
            return self.value
        return [item.text() for item in self.value]


class _Loader(yaml.BaseLoader):
    def fetch_more_tokens(self) -> None:
        """Refuse brackets that nest too deeply, since PyYAML would take seconds to scan them."""
        if self.flow_level > MAX_DEPTH + 1:
            raise RecursionError
        super().fetch_more_tokens()


def parse(text: str) -> Entry:
    """Return the one YAML document in `text`."""
    try:
        root = yaml.compose(text, Loader=_Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = ", ".join(part for part in (error.context, error.problem) if part)
        if "'\\t'" in cause:
            cause = "YAML does not allow a tab here. Use spaces"
        raise LineError(line, cause) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise LineError(line, "it holds a control character") from None
    except (OverflowError, ValueError):
        raise ValueError("it holds an escape such as \\U that stands for no character") from None
    except RecursionError:
        raise ValueError(f"it nests more than {MAX_DEPTH} levels deep") from None
    if root is None:  # an empty document
        return Entry(1, "")
    return _Converter().entry(root, depth=0)


class _Converter:
    """Turns PyYAML's nodes into entries, and keeps count of how far their aliases have expanded."""

    def __init__(self) -> None:
        self._size = 0

    def entry(self, node: yaml.Node, depth: int) -> Entry:
        line = node.start_mark.line + 1
        self._size += 1
        if isinstance(node, yaml.ScalarNode):
            self._size += len(node.value)
        if depth > MAX_DEPTH or self._size > MAX_EXPANDED:
            raise LineError(line, "it nests too deeply, or its aliases expand too far")
        if node.tag not in PLAIN_TAGS:
            raise LineError(line, f"the tag {node.tag} is not allowed. Remove it")
        if isinstance(node, yaml.ScalarNode):
            return Entry(line, node.value)
        if isinstance(node, yaml.SequenceNode):
            return Entry(line, [self.entry(item, depth + 1) for item in node.value])
        return Entry(line, _with_merged(self._pairs(node, depth)))

    def _pairs(self, node: yaml.Node, depth: int) -> dict[str, Entry]:
        """Return a mapping's values by key. Each value is given the line number of its key."""
        pairs: dict[str, Entry] = {}
        for key_node, value_node in node.value:
            line, key = self.entry(key_node, depth + 1)
            if not isinstance(key, str):
                raise LineError(line, "a key must be a plain name")
            if key in pairs:
                raise LineError(line, f"{key!r} is repeated from line {pairs[key].line}")
            pairs[key] = Entry(line, self.entry(value_node, depth + 1).value)
        return pairs


def _with_merged(pairs: dict[str, Entry]) -> dict[str, Entry]:
    """Return the pairs, and any that YAML's merge key << brings in from other mappings.

    If a key occurs twice, the mapping's own value wins. Among merged mappings, the earliest wins.
    """
    merge = pairs.pop("<<", None)
    if merge is None:
        return pairs
    sources = merge.value if isinstance(merge.value, list) else [merge]
    for source in sources:
        pairs = source.mapping("what the merge key << takes in") | pairs
    return pairs

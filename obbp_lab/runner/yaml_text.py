"""YAML read as text, lists and mappings, with line numbers and no guessing of types."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import yaml

from obbp_lab._support.files import LineError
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
        """Put this entry's line on any ValueError raised inside that has none yet."""
        try:
            yield
        except LineError:
            raise
        except ValueError as error:
            raise LineError(self.line, str(error)) from None

    def mapping(self, what: str) -> dict[str, "Entry"]:
        if self.value != "" and not isinstance(self.value, dict):
            raise LineError(self.line, f"{what} must be made of 'name: value' pairs")
        return dict(self.value)

    def items(self, what: str) -> list["Entry"]:
        if not isinstance(self.value, list):
            raise LineError(self.line, f"{what} must be a list, as in [a, b]")
        return self.value

    def text(self) -> Text:
        if isinstance(self.value, dict):
            raise LineError(self.line, "expected a value or a list, not 'name: value'")
        return self.value if isinstance(self.value, str) else [item.text() for item in self.value]


class _Loader(yaml.BaseLoader):
    def fetch_more_tokens(self) -> None:
        """Stop at brackets that nest too deeply, over which PyYAML would take seconds."""
        if self.flow_level > MAX_DEPTH + 1:
            raise RecursionError
        super().fetch_more_tokens()


def parse(text: str) -> Entry:
    """Return the one YAML document in `text`."""
    try:
        root = yaml.compose(text, Loader=_Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = ", ".join(filter(None, [error.context, error.problem]))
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
    return _Walk().entry(root, 0) if root else Entry(1, "")


class _Walk:
    def __init__(self) -> None:
        self.size = 0

    def entry(self, node: yaml.Node, depth: int) -> Entry:
        line = node.start_mark.line + 1
        self.size += 1 + (len(node.value) if isinstance(node, yaml.ScalarNode) else 0)
        if depth > MAX_DEPTH or self.size > MAX_EXPANDED:
            raise LineError(line, "it nests too deeply, or its aliases expand too far")
        if node.tag not in PLAIN_TAGS:
            raise LineError(line, f"the tag {node.tag} is not allowed. Remove it")
        if isinstance(node, yaml.ScalarNode):
            return Entry(line, node.value)
        if isinstance(node, yaml.SequenceNode):
            return Entry(line, [self.entry(item, depth + 1) for item in node.value])
        pairs: dict[str, Entry] = {}
        merged: dict[str, Entry] = {}
        for key_node, value_node in node.value:
            at, key = self.entry(key_node, depth + 1)
            if not isinstance(key, str):
                raise LineError(at, "a key must be a plain name")
            if key in pairs:
                raise LineError(at, f"{key!r} is repeated from line {pairs[key].line}")
            pairs[key] = Entry(at, self.entry(value_node, depth + 1).value)
        if merge := pairs.pop("<<", None):  # its own keys win, and then those of the first mapping
            for item in merge.value if isinstance(merge.value, list) else [merge]:
                merged = item.mapping("what the merge key << takes in") | merged
        return Entry(line, merged | pairs)

"""The runner speaks of options, parameters and files. A Python user has typed other things."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from .sampling import Remarks

_OPTION = r'--set "[^\n]*?": '


class Wording(Remarks):
    """Turns the runner's messages into the caller's terms, and adds Python's own remarks."""

    def __init__(self) -> None:
        super().__init__()
        self._rules = [(_OPTION, ""), (r'--set "([^"=]+)=([^"]*)"', r'parameters={"\1": "\2"}')]

    def name_keywords(self, keywords: Mapping[str, str], file: Path) -> None:
        """Each is for the parameters that a pattern matches. `file` has their defaults."""
        self._rules += [(re.escape(str(file)) + r"(:\d+)?: ", ""),
                        (r"set Start time = (\S+)", r'give start_time=\1 or start_time="continue"'),
                        ("the Start time", "the start_time"), ('in "Constants"', "in constants"),
                        ("set Dimension to that of the data", "give a domain of their dimension"),
                        ('in "Complex fields"', "in complex_fields"),
                        ('set Lower and Upper in subsection "Domain"', "choose a domain")]
        self._rules += [(rf"(?m)^(?:{path}): ", f"{keyword}: ")
                        for path, keyword in keywords.items()]

    def hide_file(self, file: Path, split_names: Iterable[str] = ()) -> None:
        """One that holds the `values`, with those complex ones as their two parts."""
        self._rules += [(rf"(?m)^(values: )?([^\n]*/)?{re.escape(file.name)}: ", "values: "),
                        (r"values: it has no dataset", "values: there is no array"),
                        (r"\bdataset\b", "array"), (r"(?<= )/(\w+)(?![\w/])", r"\1"),
                        (", or set Time to another snapshot", "")]
        self._rules += [(rf"\b{re.escape(name)}_(re|im)(?=(_t)?\b)", name) for name in split_names]

    def __call__(self, message: str) -> str:
        for pattern, replacement in self._rules:
            message = re.sub(pattern, replacement, message)
        return message

    def of_all(self, messages: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(map(self, messages)))

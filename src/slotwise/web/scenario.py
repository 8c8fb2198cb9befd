"""What a tab has set: its files, its options, its actions, and each list's own settings."""

from collections.abc import Callable, Collection
from typing import Any, Self

from pydantic import Field, field_validator

from slotwise.common.phrases import listing
from slotwise.reading.validation import Strict
from slotwise.settings.belonging import KnownExport
from slotwise.web.offered import EXPORT
from slotwise.web.uploads import FileRef

Typed = str | list[str]  # as in a config
MOST_PINS, MOST_ACTIONS = 4, 2000
ALWAYS_SENT = {"name", "files", "options"}


class Given(Strict):
    """Files by their roles, and options by their names."""

    files: dict[str, FileRef] = {}
    options: dict[str, Typed] = {}

    @property
    def names(self) -> list[str]:
        """The names of all the settings given, as files or as options."""
        return [name for name in (*self.options, *self.files) if name != EXPORT]

    def only(self, keep: Callable[[str], bool]) -> Self:
        """The same, with its export and those settings whose names pass a test."""
        files = {role: file for role, file in self.files.items() if role == EXPORT or keep(role)}
        options = {name: value for name, value in self.options.items() if keep(name)}
        return self.model_copy(update={"files": files, "options": options})

    def overlaid(self, other: "Given") -> Self:
        """The same, with `other`'s settings in place of any that have their names."""
        rest = self.only(lambda name: name not in other.names)
        return self.model_copy(update={"files": rest.files | other.files, "options": rest.options | other.options})


class PageAction(Strict):
    """A row of the page's table of actions."""

    cells: dict[str, str]  # by the columns of an actions table
    on: bool = True

    @field_validator("cells")
    @classmethod
    def _filled(cls, cells: dict[str, str]) -> dict[str, str]:
        return {column: cell for column, cell in cells.items() if cell}


class PageScenario(Given):
    """All that a tab has set. Its own files and options are shared by every list."""

    name: str = ""  # of a pinned one
    other_exports: list[FileRef] = []  # if the export is several files, those after the first
    actions: list[PageAction] = Field([], max_length=MOST_ACTIONS)
    lists: dict[str, Given] = {}
    open_list: str = ""  # the one list of many that is being worked on
    given_for: KnownExport | None = None

    @property
    def exports(self) -> list[FileRef]:
        """The files of its export."""
        return [self.files[EXPORT], *self.other_exports] if EXPORT in self.files else []

    @property
    def export_name(self) -> str:
        """The names of its export's files, as they are recorded with the settings given for it."""
        return listing((file.name for file in self.exports), 3)

    @property
    def has_its_export(self) -> bool:
        """Whether its export has been added, and is not just named."""
        return bool(self.exports) and all(file.id for file in self.exports)

    @property
    def is_split(self) -> bool:
        """Whether the file is to be split into lists."""
        return bool(self.options.get("by"))

    @property
    def has_many_lists(self) -> bool:
        """Whether it asks about all the lists of a file, and not one."""
        return self.is_split and not self.open_list

    @property
    def every_file(self) -> list[FileRef]:
        """Its files, with those of each list."""
        return [*(file for own in (self, *self.lists.values()) for file in own.files.values()), *self.other_exports]

    def changed(self, **fields: Any) -> Self:
        """A copy with other values in some of its fields."""
        return self.model_copy(update=fields)

    def with_exports(self, files: list[FileRef]) -> Self:
        """A copy with these files as its export."""
        others = {role: file for role, file in self.files.items() if role != EXPORT}
        return self.changed(files=others | ({EXPORT: files[0]} if files else {}), other_exports=files[1:])

    def with_each_file(self, change: Callable[[FileRef], FileRef]) -> Self:
        """A copy in which every file has been through `change`."""

        def files(own: Given) -> dict[str, FileRef]:
            return {role: change(file) for role, file in own.files.items()}

        lists = {name: Given(files=files(own), options=own.options) for name, own in self.lists.items()}
        return self.changed(files=files(self), other_exports=list(map(change, self.other_exports)), lists=lists)

    def only(self, keep: Callable[[str], bool]) -> Self:
        lists = {name: own.only(keep) for name, own in self.lists.items()}
        return super().only(keep).changed(lists={name: own for name, own in lists.items() if own.names})

    def own(self, list_name: str) -> Given:
        """One list's own settings; for a blank name, those that all share."""
        return self.lists.get(list_name, Given()) if list_name else Given(files=self.files, options=self.options)

    def with_own(self, list_name: str, given: Given, without: Collection[str] = ()) -> Self:
        """A copy with some settings added and others taken away: for one list, or for all if its name is blank."""
        own = self.own(list_name).only(lambda name: name not in without).overlaid(given)
        if not list_name:
            return self.changed(files=own.files, options=own.options)
        return self.changed(lists={name: one for name, one in (self.lists | {list_name: own}).items() if one.names})

    def as_json(self) -> dict[str, Any]:
        """The scenario for a reply, without the parts that it does not use."""
        return {name: value for name, value in self.model_dump(mode="json").items() if value or name in ALWAYS_SENT}

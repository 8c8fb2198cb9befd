"""Keeping a results folder to one run's tables and figures.

Snakemake replaces the files that a run asks for, and leaves the rest. After a run on one instance, the figures of the
other instances would lie beside tables that no longer hold them. So the folder keeps a record of the settings with
which each table and figure was made, and those made with other settings are removed.

Snakemake notices a changed setting from notes that it keeps in the working folder, under each file's path as it was
spelt. It has none for a copy of the folder, or for the same folder under another path, and would take the old files
for new. The record therefore also shows whether those notes cover the folder.
"""

import json
import uuid
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from slotwise.common.errors import SlotwiseError
from slotwise.storage.atomic import write_text
from slotwise.study.digests import value_digest

RECORD = ".made_with.json"
REPORT = "report.html"
SUMMARY_FOLDERS = ("tables", "figures")


@dataclass
class FolderRecord:
    """What a results folder holds."""

    settings: str = ""  # a digest of those that made all its files; blank if a partial run has changed some
    last_run: str = ""  # a random token, of which Snakemake's notes have a copy if they are up to date
    files: dict[str, str] = field(default_factory=dict)  # for each table and figure, a digest of its settings and code


class ResultsFolder:
    """A results folder, for a run with the settings and the code that have these digests."""

    def __init__(self, path: Path, settings: str, code: str) -> None:
        self.path, self.settings, self.made_with = path, settings, value_digest([settings, code])
        self._token_file = Path(".snakemake", "results_folders", value_digest(path.as_posix()))
        self._record = FolderRecord()
        with suppress(OSError, ValueError, TypeError):
            self._record = FolderRecord(**json.loads((path / RECORD).read_text(encoding="utf-8")))

    @property
    def _is_known_to_snakemake(self) -> bool:
        """Whether Snakemake's notes cover the folder.

        One without a record is new or older, and is left to Snakemake.
        """
        token = self._token_file.read_text(encoding="utf-8") if self._token_file.exists() else ""
        return self._record.last_run in ("", token)

    def check(self) -> None:
        """Refuse to change the settings of a folder in which Snakemake could not tell what is out of date."""
        if not self._is_known_to_snakemake and self._record.settings != self.settings:
            raise SlotwiseError(
                f"results: {self.path} holds a run with other settings, which was made from another working folder or "
                "under another path. Snakemake could not tell which of its files are out of date, and would keep them. "
                "Name a new folder with --config results=FOLDER, or delete this one."
            )

    def _summaries(self, files: Iterable[Path]) -> set[str]:
        """The tables, figures and report among `files`, relative to the folder."""
        folders = [self.path / name for name in SUMMARY_FOLDERS]
        chosen = (file for file in files if file.parent in folders or file == self.path / REPORT)
        return {file.relative_to(self.path).as_posix() for file in chosen}

    def _summaries_present(self) -> set[str]:
        files = [self.path / REPORT, *(file for name in SUMMARY_FOLDERS for file in (self.path / name).glob("[!.]*"))]
        return self._summaries(filter(Path.is_file, files))

    def close(
        self, written: Collection[Path], up_to_date: Collection[Path], was_made_by_a_rule: Callable[[Path], bool]
    ) -> tuple[list[str], list[str]]:
        """Record a run, and remove the tables, figures and report that the workflow made with other settings.

        `written` are the files that the run made, and `up_to_date` those that it had no need to make again. Returns
        the names of the files removed, and of those left because the workflow is not known to have made them.
        """
        if not written:
            return [], []
        record, current = self._record, self._summaries([*written, *up_to_date])
        record.files |= dict.fromkeys(current, self.made_with)
        # A run that wrote no table or figure has mixed none.
        present = self._summaries_present() if self._summaries(written) else set()
        others = {name for name in present if record.files.get(name) != self.made_with}
        stale = {name for name in others if name in record.files or was_made_by_a_rule(self.path / name)}
        for name in stale:
            (self.path / name).unlink()
            record.files.pop(name, None)
        self._save(is_whole=REPORT in current)
        return sorted(stale), sorted(others - stale)

    def _save(self, is_whole: bool) -> None:
        record, token = self._record, uuid.uuid4().hex
        if self._is_known_to_snakemake:
            write_text(self._token_file, token)
        record.settings = self.settings if is_whole or record.settings == self.settings else ""
        record.last_run = token
        write_text(self.path / RECORD, json.dumps(asdict(record), indent=2, sort_keys=True))

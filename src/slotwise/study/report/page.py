"""The whole page, from the tables beside it."""

from pathlib import Path

from slotwise.common.phrases import plural
from slotwise.report.html import render
from slotwise.storage.atomic import write_text
from slotwise.study.params import Background, Objective, ReportContents
from slotwise.study.report.experiments import replication_section, sweep_section
from slotwise.study.report.foresight import foresight_section
from slotwise.study.report.instances import instance_sections
from slotwise.study.report.reference import check_against_reference
from slotwise.study.report.reproducing import check_section, settings_section, solvers_used
from slotwise.study.report.sites import site_section
from slotwise.study.tables.frames import SYNTHETIC


def write_report(path: str, objective: Objective, background: Background, contents: ReportContents) -> None:
    """Write the study's report.html."""
    results = Path(path).parent
    tables, sections, subtitle = results / "tables", [], "Real clinics, from their own files"
    if contents.has_sites:
        section, findings = site_section(tables)
        sections.append(section)
    if clinics := set(background.clinic_of.values()):
        found, findings = instance_sections(results, objective, background, contents)
        check = check_against_reference(tables, contents.reference_settings)
        findings.answers["How it was run"] = [solvers_used(results, background.clinic_of), check.sentence]
        if len(check.differences):
            findings.warnings.insert(0, check.sentence)
        replicated = [replication_section(tables)] if contents.replicated else []
        swept = [sweep_section(tables, sweep) for sweep in contents.sweeps]
        unforeseen = [foresight_section(tables, objective.classes, contents.foresight)] if contents.foresight else []
        sections = [check_section(check), *found, *replicated, *swept, *unforeseen, *sections]
        subtitle = f"{plural(len(clinics), 'clinic')}, {contents.horizon}. {SYNTHETIC}"
    sections.append(settings_section(contents.config_yaml))
    write_text(path, render("The slotwise study", subtitle, findings, sections))
    print(f"Wrote {len(sections)} sections")

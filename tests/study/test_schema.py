"""The JSON schema accepts what the models do, and marks the usual mistakes."""

import json
import re

import pytest
import yaml
from jsonschema import Draft202012Validator
from support import ROOT, study_config

from slotwise.study.config.study import load_study

SCHEMA = ROOT / "config" / "config.schema.json"
SHIPPED = sorted([*ROOT.glob("config/*.yaml"), *ROOT.glob("examples/*.yaml")])


def faults(text):
    schema = json.loads(SCHEMA.read_text())
    Draft202012Validator.check_schema(schema)
    as_an_editor_reads_it = json.loads(json.dumps(yaml.safe_load(text), default=str))
    return [fault.message for fault in Draft202012Validator(schema).iter_errors(as_an_editor_reads_it)]


@pytest.mark.parametrize("file", SHIPPED, ids=lambda file: file.name)
def test_a_shipped_config_names_the_schema_and_fits_it(file):
    named = re.match(r"# yaml-language-server: \$schema=(.*)", file.read_text())[1]
    assert (file.parent / named).samefile(SCHEMA) and not faults(file.read_text())


@pytest.mark.parametrize(
    "text",
    [
        "capacity: { flex: 10% }",
        "capacity: { flex: 0.1, variation: '2,5 %', blocks: '12', period: month, extra: null }",
        "{ growth: -5%, seed: '7', currency: 978, paper: null }",
        "horizon: { end: 2018-01-31, workdays: [mon, tue] }",
        "{ paper: 'null', sites: [{ name: a, file: a, command: size, settings: { flex: null } }] }",
        "paper: { table3: resources/table3.csv }",
        "{ weights: '9, 3, 1', instances: PSY_H_H }",
        "figures: [{ name: 图一, kind: monthly_indices }]",
        "sweeps: [{ name: a, flex: [5%, 0.2], period: [null, week], weights: ['3,2,1', [9, 3, 1]] }]",
        "sites: [{ name: 1, file: a, settings: { capacity: '4,000', no_show: 8%, target: { routine: 92%@18w } } }]",
        "sites: [{ name: a, file: a, settings: { closed: 2027-01-04, backlog: [1, 2], skip_bad_rows: 'yes' } }]",
    ],
)
def test_what_the_models_accept_is_not_marked(text):
    load_study(study_config(**yaml.safe_load(text)))
    assert not faults(text)


@pytest.mark.parametrize(
    "text",
    [
        "wieghts: [3, 2, 1]",
        "capacity: { flex: 10 }",
        "capacity: { flex: much }",
        "capacity: { period: year }",
        "replications: { count: -1 }",
        "sweeps: [{ flex: [5%, 10%] }]",
        "sites: [{ name: a, file: a, settings: { capasity: 1 } }]",
    ],
)
def test_a_mistake_is_marked(text):
    assert faults(text)

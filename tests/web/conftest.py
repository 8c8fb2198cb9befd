"""One server on loopback for all these tests, and small synthetic files."""

import os

import pandas as pd
import pytest
from on_the_page import window
from serving import serving

from slotwise.study.synthetic.example import synthetic_referrals
from slotwise.study.synthetic.export import synthetic_export


@pytest.fixture(scope="session")
def server_folder(tmp_path_factory):
    """Both where the server was started and where it keeps its uploads."""
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="session")
def server(server_folder):
    with serving(cwd=server_folder, env=os.environ | {"TMPDIR": str(server_folder)}) as served:
        yield served


@pytest.fixture
def new_tab(browser, server):
    with window(browser, server) as new_tab:
        yield new_tab


@pytest.fixture(scope="session")
def export_table():
    referrals = pd.concat([synthetic_referrals(year, 1500) for year in (2024, 2025, 2026)])
    return synthetic_export(referrals, slots_a_day=5.3, removal=0.03, out_of_turn=0.3)


@pytest.fixture(scope="session")
def export_bytes(export_table):
    return export_table.to_csv(index=False).encode()


@pytest.fixture(scope="session")
def export(server, export_bytes):
    """As a scenario's files."""
    return {"export": server.upload("export.csv", export_bytes)}


@pytest.fixture(scope="session")
def unclear_bytes():
    """Monthly counts, of which the reader must ask which column is meant."""
    months = pd.date_range("2024-01-01", periods=36, freq="MS")
    received = [130 + 7 * month % 23 for month in range(36)]
    counts = {"referrals received": received, "referrals accepted": [count - 30 for count in received]}
    return pd.DataFrame({"month": months} | counts).to_csv(index=False).encode()

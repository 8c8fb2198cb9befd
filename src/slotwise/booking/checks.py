"""The checksum of an entry's id and referral date, which shows whether a spreadsheet has changed either."""

import zlib

import numpy as np
import pandas as pd

from slotwise.common.arrays import Array


def check_of(id_: str, referred: str) -> str:
    """The checksum of an id and a referral date. It begins with a letter, so that a spreadsheet leaves it alone."""
    return f"k{zlib.crc32(f'{id_} {referred}'.encode()):08x}"


def date_texts(dates: Array) -> Array:
    """Dates as ISO text, blank for none. A diary has few distinct dates, so each is written out once."""
    codes, distinct = pd.factorize(dates.astype(np.int64))
    days = distinct.astype("M8[D]")
    return np.where(np.isnat(days), "", days.astype(str)).astype(object)[codes]


def checks_of(ids: Array, referred: Array) -> Array:
    """The checksum of each entry."""
    return np.array(list(map(check_of, ids.tolist(), date_texts(referred).tolist())), dtype=object)

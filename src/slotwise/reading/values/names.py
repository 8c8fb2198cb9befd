"""The names that exports give their columns and measures."""

import re
from enum import Enum, auto
from functools import lru_cache

from slotwise.reading.formats.text import key, unaccented
from slotwise.reading.values.marks import without_marks


def names(text: str) -> frozenset[str]:
    return frozenset(text.split())


@lru_cache(maxsize=20_000)
def heading(name: str) -> str:
    """A name in the form that the sets below have."""
    return key(unaccented(without_marks(name, flags=False)))


@lru_cache(maxsize=20_000)
def words(name: str) -> str:
    """A name in the form that the patterns below look for: "NumberWaiting_2" is "number waiting 2"."""
    text = unaccented(without_marks(name[:200], flags=False))
    text = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=\d)(?=[A-Za-z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    return " ".join(re.sub(r"[_/'’:()\[\],]|\.(?!\d)", " ", text.casefold()).split())


def _any_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])")


REFERRAL_DATE = names(
    "referraldate datereferred dateofreferral referred referredon referreddate referraldatetime refdate "
    "referralreceived referralreceiveddate referralrequestreceiveddate datereceived received receivedon "
    "receiveddate receivedat referredat arrival arrivaldate requestdate daterequested dateadded clockstart "
    "clockstartdate waitingsince listed datelisted listeddate listedon listingdate dateonlist added addedon "
    "addeddate addedtolist dateaddedtolist rttstartdate"
)
DATE = names("date day datetime timestamp datum fecha data dato 日期 日付")
YEAR = names("year yr calendaryear isoyear jahr annee ano anno jaar ar aar år 年 年份")
FINANCIAL_YEAR = names("financialyear fiscalyear finyear fy fyear 年度")
MONTH = names("month mon mth monthname monthnumber monthno monat mois mes mese maand maned manad 月 月份")
WEEK = names(
    "week wk weeknumber weekno weeknum isoweek epiweek calendarweek kw woche kalenderwoche semaine semana "
    "settimana uge uke vecka 週 周"
)
QUARTER = names("quarter qtr quartal trimestre kwartaal kvartal 季度")
DAY = names("day dayofmonth tag jour dia giorno dag 日")
PERIOD = (MONTH | WEEK | QUARTER) | names(
    "yearmonth yearweek period periodname periode periodo timeperiod reportingperiod referenceperiod weekstart "
    "weekstarting weekcommencing weekbeginning weekending weekend wc we monthending monthend quarterending 年月"
)
PRIORITY = names(
    "priority pri prio urgency triage priorityclass prioritytype prioritycode prioritylevel prioritycategory "
    "prioritytypecode referralpriority clinicalpriority triagecategory triageclass triagelevel triagecode "
    "urgencycategory clinicalurgency referralurgency prioritat priorite prioridad prioridade priorita prioriteit "
    "prioritet dringlichkeit 优先级 優先級 優先度 緊急度 分流類別"
)
WEAK_PRIORITY = names("class category")
REFERRAL_COUNT = names(
    "referrals referralcount numberofreferrals noofreferrals numreferrals nreferrals totalreferrals newreferrals "
    "arrivals demand uberweisungen derivaciones encaminhamentos verwijzingen 紹介件数"
)
ANY_COUNT = names(
    "count counts n patients numberofpatients patientcount volume quantity qty total grandtotal totalall "
    "obsvalue anzahl nombre cantidad quantidade aantal antal 数量 數量 件数 人数 人數"
)
GRAND_TOTAL = names("grandtotal totalall")
VALUE = names("value wert valeur valor")  # the count in a long table, but perhaps a price on a list
REFERRAL_ID = names("id referralid refid referralno referralnumber ref refno reference referralref ubrn pathwayid")
PATIENT_ID = names("patientid patient patientno patientnumber mrn nhsnumber nhsno chi chinumber hospitalnumber urn")
USUAL = (REFERRAL_DATE | DATE | YEAR | FINANCIAL_YEAR | PERIOD) | (
    PRIORITY | WEAK_PRIORITY | REFERRAL_COUNT | ANY_COUNT | VALUE | REFERRAL_ID | PATIENT_ID
)

TOTAL = re.compile(
    r"(?:.* )?(?:grand ?|sub-?)?totals?\b.*|sum|summe|(?:ins)?gesamt|totale?|totaal|[合总總][计計]", re.I
)
OTHER_DATE = re.compile(r"birth|^dob$|death|export|extract|printed|updated|modified|published|release")
CENSUS_DATE = _any_word(r"census|snapshot|as (?:at|of|on)|archive|stichtag|peildatum")
EXTRACT_DATE = _any_word(r"extract(?:ed)?|export(?:ed)?|(?:report|run) date")
PERIOD_END = _any_word(r"end|ending|ended|weekend|^w e|^we")
JOINED = re.compile(r"refer(?!ence)|listed|added|received|joined|since|clock start|request")
NOT_AN_OUTCOME = _any_word(r"last|next|previous|prior|planned|due|target|expected|offered|made|booked on|by|reason")
SEEN_DATE = _any_word(r"seen|attended|attendance|appointment|appt|treated|treatment|clock stop|completed|admitted")
REMOVED_DATE = _any_word(r"removed|removal|discharged?|withdrawn|rejected|off|left|exit|closed|^end date|^date ended")
COUNT_LIKE = re.compile(r"(?<!ac)count(?!r|y)|referrals|visits|attendances|admissions|arrivals|patients|cases")
# Numbers that describe one patient, or place a row, and so count nothing.
ATTRIBUTE = _any_word(
    r"age|alter|edad|idade|sex|gender|code|id|postcode|zip|phone|imd|decile|quintile|score|flag|year|month|week|"
    r"weekday|hour|quarter|version|decimals|coordinate|index|row|unnamed|(?<!total )(?<=. )(?:no|number)$"
)
RUNNING = _any_word(r"cumulative|cum|running|ytd|fytd|mtd|to date|kumuliert|cumule?|acumulados?|累[计計積]")
ROLLING = _any_word(r"rolling|moving (?:annual|total|average|sum)|(?:last|past) \d+ (?:months|weeks)")
MEASURE_COLUMN = _any_word(
    r"measures?|indicators?|indic|metrics?|variable|statistics?|estimates|uom|unit of measure|rtt part|kennzahl|"
    r"indicateur|indicador"
)


class Measure(Enum):
    STATISTIC = auto()  # a rate, a share or a length of time
    REMOVED = auto()
    WAITING = auto()
    SEEN = auto()
    REFERRALS = auto()


SHARE = re.compile(r"%|\b(?:rates?|percent\w*|pct|proportion|share|median|mean|average|avg|per \d+|ratio|change)\b")
SEEN = _any_word(r"seen|treated|attended|attendances|complete|completed|started treatment|admitted|clock stops")
# The first to match decides: "additions to the waiting list" are referrals, and "referrals waiting" are not.
MEASURES = (
    (Measure.STATISTIC, SHARE),
    (Measure.STATISTIC, re.compile(r"(?=.*\bwait).*\b(?:days|weeks|wks|months|times?)\b")),
    (Measure.REMOVED, _any_word(r"removed|removals?|withdrawn|rott|left unseen")),
    (Measure.REFERRALS, _any_word(r"additions|added|clock starts|new (?:rtt )?(?:pathways|periods)")),
    (
        Measure.WAITING,
        _any_word(
            r"waiting|waiters|wait ?list|incomplete|ongoing|backlog|list size|on (?:the )?list|queue|outstanding|"
            r"open (?:pathways|referrals)|warteliste|wartende|attente|espera|attesa|wachtlijst|wachtenden|輪候|待機"
        ),
    ),
    (Measure.SEEN, SEEN),
    (Measure.REFERRALS, _any_word(r"referrals|referred|arrivals|new cases|received")),
)


def measure_of(name: str) -> Measure | None:
    """What the numbers under a name count."""
    if heading(name) in REFERRAL_COUNT:
        return Measure.REFERRALS
    return next((measure for measure, pattern in MEASURES if pattern.search(words(name))), None)

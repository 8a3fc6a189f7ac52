"""How large a day may be. Ten European days fit well inside."""

DAY_S = 86_400

#: 1970-01-01 and 2200-01-01, in Unix seconds.
FIRST_TIME_S = 0
LAST_TIME_S = 7_258_118_400
#: How far a time may lie from the day's median time. A wrong year or month, or a day and a month
#: that changed places, moves a time by 27 days or more.
MAX_SPREAD_S = 21 * DAY_S
MAX_PERIOD_S = 21 * DAY_S
#: What a rate may be multiplied by.
MAX_FACTOR = 1000
#: Flights an hour. With more, two slots would share a second.
MAX_RATE = 3_600
MAX_SLOTS = 5_000_000
#: Ten-minute intervals, summed over all periods.
MAX_INTERVALS = 500_000
#: Flights in one window of a limit.
MAX_CAPACITY = 1_000_000_000
#: A limit's windows are kept from so long before its first entry, for flights that leave early.
WINDOWS_AHEAD_S = 3600
#: Of all rows of `capacities`.
MAX_WINDOWS = 60_000_000
MAX_WEIGHT = 1_000_000_000
MAX_DELAY_S = 366 * DAY_S
#: Other routes that the generator or an import makes for one flight.
MAX_MODELLED_ROUTES = 20

#: With every airspace of ALL_FT+, a European day has some 2,500,000 entries.
MAX_ROWS = 60_000_000
MAX_COLUMNS = 1_000
MAX_LINE_CHARACTERS = 1_000_000
#: One table of a day, packed or unpacked.
MAX_TABLE_BYTES = 3_000_000_000
MAX_WORKBOOK_BYTES = 500_000_000
#: A file for an importer, which streams it and keeps one date.
MAX_IMPORT_BYTES = 20_000_000_000
MAX_IMPORT_ROWS = 300_000_000
MAX_XML_BYTES = 100_000_000

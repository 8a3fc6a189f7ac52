"""Made-up files in the outside formats."""

BTS_HEADER = (
    "FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_FL_NUM,TAIL_NUM,ORIGIN,DEST,"
    "CRS_DEP_TIME,CRS_ARR_TIME,CRS_ELAPSED_TIME,CANCELLED\n"
)
BTS = BTS_HEADER + (
    "2019-07-01,XX,1,N1,JFK,LAX,0800,1100,360.00,0.00\n"
    "2019-07-02,XX,1,N1,JFK,LAX,0800,1100,360.00,0.00\n"
    "2019-07-02,XX,2,N1,LAX,JFK,2400,830,330.00,0.00\n"
    "2019-07-02,XX,1,,JFK,BOS,5,105,60.00,0.00\n"
    "2019-07-02,XX,3,N3,JFK,BOS,900,1000,60.00,1.00\n"
    "2019-07-02,XX,4,N4,JFK,10397,900,1000,60.00,0.00\n"
    "2019-07-02,XX,5,N5,JFK,BOS,975,1000,60.00,0.00\n"
)


def fields(count, values):
    return ";".join(values.get(number, "") for number in range(1, count + 1)) + "\n"


_AIRSPACES = (
    "20170602101200:EDDFCTR:20170602101500:AUA::::::  20170602101500:EDGG1:20170602104000:ES "
    "::20170602105000:ES 20170602104000:EDGG1:20170602110000:ES"
)
_FLIGHT = {
    **{1: "EDDF", 2: "EGLL", 3: "ABC1", 4: "ABC", 7: "AA1", 12: "NEXE", 13: "NEXE"},
    **{17: "20170602103000", 18: "20170602100000", 58: "DABCD", 88: _AIRSPACES},
    86: "20170602101200:EDDF:SID 20170602104000::DCT 20170602112000:EGLL:STAR",
}


def all_ft(version=4, count=181):
    flight = _FLIGHT | ({86: _AIRSPACES, 88: ""} if version == 2 else {})
    return f"{version}\n{fields(count, flight)}{fields(count, flight | {7: 'AA2', 13: 'LONG'})}"


_EXP2 = {
    **{1: "EDDF", 2: "EGLL", 8: "11", 9: "170602", 10: "1012", 11: "!!!!", 13: "ABC"},
    **{22: "DABCD", 46: "NEXE", 47: "NEXE", 52: "20170602100000", 72: "720"},
}
EXP2 = (
    fields(95, _EXP2)
    + fields(95, _EXP2 | {8: "12", 46: "", 47: "", 52: "", 22: ""})
    + fields(95, _EXP2 | {8: "13"})
)
SO6 = (
    "EDDF_P EDDF EGLL A320 101200 104000 0 300 0 ABC1 170602 170602 1 2 3 4 11 1 90.0 0\n"
    "P_EGLL EDDF EGLL A320 104000 112000 300 0 1 ABC1 170602 170602 3 4 5 6 11 2 260.0 0\n"
)
#: 1496398500 is 10:15.
T5 = (
    "11 EDGG1 1496398500.000000 1496399999.600000 0 300 0 1 EDDF_P EDDF_P 80 1500\n"
    "11 EDGG2 1496400000.000000 1496401200.000000 300 300 0 1 ##P_EGLL P_EGLL 80 1200\n"
    "12 EDGG1 1496398499.600000 1496402400.000000 0 0 0 1 EDDF_P ##P_EGLL 80 3900\n"
    "99 EDGG1 1496398500.000000 1496400000.000000 0 0 0 1 EDDF_P P_EGLL 80 1500\n"
)

RND_FLIGHTS = (
    '"ECTRL ID","ADEP","ADES","FILED OFF BLOCK TIME","FILED ARRIVAL TIME",'
    '"ACTUAL OFF BLOCK TIME","AC Operator","AC Registration"\n'
    '"1","EDDF","EGLL","02-06-2017 10:00:00","02-06-2017 11:20:00","02-06-2017 10:40:00",'
    '"ZZZ","DABCD"\n'
    '"2","EDDF","EGLL","06-06-2017 10:00:00","06-06-2017 11:20:00","","ABC",""\n'
)
RND_FIRS = (
    "ECTRL ID,Sequence Number,FIR ID,Entry Time,Exit Time\n"
    "1,0,TAXI_OUT,02-06-2017 10:00:00,02-06-2017 10:12:00\n"
    "1,1,EDGGFIR,02-06-2017 10:12:00,02-06-2017 10:40:00\n"
    "1,2,TAXI_IN,02-06-2017 11:20:00,02-06-2017 11:25:00\n"
    "2,1,EDGGFIR,06-06-2017 10:12:00,06-06-2017 10:40:00\n"
)
RND_AUAS = (
    "ECTRL ID,Sequence Number,AUA ID,Entry Time,Exit Time\n"
    "1,1,EGTTCTA,02-06-2017 11:00:00,02-06-2017 11:20:00\n"
)


def regulation(name, *periods, state="APPLIED"):
    constraints = "".join(
        f"<initialConstraints><constraintPeriod><wef>2017-06-{start}</wef><unt>2017-06-{end}</unt>"
        f"</constraintPeriod><normalRate>{rate}</normalRate></initialConstraints>"
        for start, end, rate in periods
    )
    return (
        f"<item><regulationId>{name}</regulationId><reason>WEATHER</reason><location><reference>"
        f"<id>OTHER</id></reference><id>EDGG1</id></location>{constraints}"
        f"<regulationState>{state}</regulationState></item>"
    )


def reply(*regulations, status="OK"):
    return (
        '<S:Envelope xmlns:S="urn:soap"><S:Body><fw:RegulationListReply xmlns:fw="urn:flow">'
        f"<status>{status}</status><data><regulations>{''.join(regulations)}</regulations></data>"
        "</fw:RegulationListReply></S:Body></S:Envelope>"
    )


B2B = reply(
    regulation("A02", ("02 10:00", "02 11:00", 30), ("02 11:00", "02 12:00", 0)),
    regulation("B02", ("02 10:00", "02 11:00", 20), state="CANCELLED"),
    regulation("C02"),
    regulation("D03", ("03 10:00", "03 11:00", 10)),
)


def put(folder, **files):
    """Write each text, and return the paths."""
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in files]

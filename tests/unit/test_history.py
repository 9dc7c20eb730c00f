from lastro_console.history import History


def test_the_oldest_traces_are_forgotten_whole():
    history = History(capacity=4)
    for trace in (b"a", b"b", b"c"):
        history.add(trace, "gateway", b"1")
        history.add(trace, "rde", b"2")
        history.name(trace, trace.decode(), rank=1)

    assert [len(history.spans_of(nuop)) for nuop in "abc"] == [0, 2, 2]


def test_a_nuop_names_the_message_and_neither_its_bounce_nor_its_resend():
    history = History()
    for trace, rank in ((b"bounce", 0), (b"message", 1), (b"resend", 1)):
        history.add(trace, "gateway", trace)
        history.name(trace, "nuop", rank)

    assert history.spans_of("nuop") == history.spans_of("") == [("gateway", b"message")]

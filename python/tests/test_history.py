"""The history command, on a stand-in for yfinance. Nothing here reaches a network."""

import subprocess
import sys
from datetime import datetime, timezone
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import tracktree
from tracktree import _series, _yahoo, history

DAYS = pd.bdate_range("2024-01-01", "2024-03-29")
OUTPUT, PARTIAL = Path("history.csv"), Path("history.csv.partial")


class YFRateLimitError(Exception):
    pass


class YFTickerMissingError(Exception):
    pass


class StandIn:
    """Holds prices as traded, and answers as yfinance does: divided by later splits, in single precision."""

    exceptions = SimpleNamespace(YFRateLimitError=YFRateLimitError, YFTickerMissingError=YFTickerMissingError)

    def __init__(self):
        self.config = SimpleNamespace(debug=SimpleNamespace(hide_exceptions=True))
        self.traded, self.markets, self.errors, self.requests, self.waits = {}, {}, {}, [], []
        self.applies_splits = True
        self.go_to("2024-03-01")

    def go_to(self, day, hour=16):
        self.now = datetime.fromisoformat(day).replace(hour=hour, tzinfo=timezone.utc)

    def lists(self, *symbols, currency="USD", zone="America/New_York"):
        for symbol in symbols:
            self.traded[symbol] = pd.DataFrame({"Close": 100.04, "Dividends": 0.0, "Stock Splits": 0.0}, DAYS)
            self.markets[symbol] = currency, zone

    def splits(self, symbol, day, ratio):
        self.traded[symbol].loc[day:, "Close"] /= ratio
        self.traded[symbol].loc[day, "Stock Splits"] = ratio

    def Ticker(self, symbol):
        def prices(*, start, interval, auto_adjust, actions):
            assert (interval, auto_adjust, actions, self.config.debug.hide_exceptions) == ("1d", False, True, False)
            self.requests.append((symbol, start))
            if self.errors.get(symbol):
                raise self.errors[symbol].pop(0)
            if symbol not in self.traded:
                raise YFTickerMissingError(f"${symbol}: possibly delisted; no timezone found")
            frame = self.traded[symbol].loc[start:].tz_localize(self.markets[symbol][1])
            frame = frame[frame.index <= self.now].copy()
            later = frame["Stock Splits"].replace(0, 1)[::-1].cumprod().shift(fill_value=1)[::-1] ** self.applies_splits
            frame["Close"] = (frame["Close"] / later).astype("float32").astype(float)
            frame["Dividends"] /= later
            return frame

        return SimpleNamespace(history=prices, get_history_metadata=lambda: {"currency": self.markets[symbol][0]})

    def asked(self):
        symbols, self.requests = [symbol for symbol, _ in self.requests], []
        return symbols


@pytest.fixture(autouse=True)
def yahoo(tmp_path, monkeypatch):
    stand_in = StandIn()
    stand_in.lists("A", "B", "C")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "yfinance", stand_in)
    monkeypatch.setattr(_yahoo, "now", lambda: stand_in.now)
    monkeypatch.setattr(_yahoo, "sleep", stand_in.waits.append)
    return stand_in


def written(symbol=None):
    rows = pd.read_csv(OUTPUT, index_col="date")
    return rows[rows["symbol"] == symbol] if symbol else rows["symbol"].unique().tolist()


def fund(*rows):
    lines = [f"{ticker},{name},Equity,{100 / len(rows)},{exchange}" for ticker, name, exchange in rows]
    top = ['Fund Holdings as of,"Jan 02, 2024"', "", "Ticker,Name,Asset Class,Weight (%),Exchange"]
    Path("fund.csv").write_text("\n".join(top + lines))
    return "fund.csv"


def test_the_engine_reads_real_prices_and_events_and_finds_the_members(yahoo):
    yahoo.lists("BRK-B", "INDEX")
    yahoo.traded["A"].loc["2024-02-06", "Dividends"] = 10.004
    yahoo.splits("A", "2024-02-13", 4)
    yahoo.splits("BRK-B", "2024-02-21", 0.5)
    history.fetch([fund(("A", "AY", "NASDAQ"), ("BRKB", "BEE", "New York Stock Exchange Inc.")), "INDEX"])
    study = {
        "version": 1,
        "data": {"files": [OUTPUT.name], "benchmark": "INDEX", "weights": "fund.csv"},
        "scenarios": {"window": 2},
        "backtest": {"start": "2024-02-02"},
        "strategies": [{"name": "Even", "model": "equal_weight"}],
    }
    # Half of the money earns a dividend of a tenth, and the splits change nothing.
    assert tracktree.run(study).wealth["Even"].iloc[-1] == pytest.approx(1050)
    orders = tracktree.trades(study | {"today": {"cash": 4001.6}}).orders
    assert orders["price"].to_dict() == pytest.approx({"A": 25.01, "BRK-B": 200.08})
    assert orders["shares"].to_dict() == {"A": 80, "BRK-B": 10}


def test_closes_and_dividends_are_as_traded(yahoo):
    yahoo.lists("BP.L", currency="GBp", zone="Europe/London")
    yahoo.traded["BP.L"].loc[["2024-01-10", "2024-02-13"], "Dividends"] = 0.82
    yahoo.splits("BP.L", "2024-02-13", 4)
    history.fetch("bp.l")
    lines = OUTPUT.read_text().splitlines()
    assert {"2024-01-10,BP.L,100.04,0.82,1,GBX,", "2024-02-13,BP.L,25.01,0.82,4,GBX,"} < set(lines)
    assert yahoo.config.debug.hide_exceptions and not PARTIAL.exists()


def test_today_is_left_out_in_each_market_but_its_split_is_undone(yahoo):
    yahoo.lists("7203.T", currency="JPY", zone="Asia/Tokyo")
    yahoo.go_to("2024-02-28")
    yahoo.splits("A", "2024-02-28", 2)
    history.fetch(["A", "7203.T"])
    assert (written("A").index[-1], written("7203.T").index[-1]) == ("2024-02-27", "2024-02-28")
    assert set(written("A")["close"]) == {100.04}


def test_events_without_a_close_capital_gains_and_a_split_that_yahoo_has_not_applied(yahoo):
    yahoo.traded["A"].loc["2024-01-10", ["Close", "Dividends"]] = float("nan"), 2
    yahoo.traded["B"].loc[["2024-01-10", "2024-01-11"], ["Dividends", "Capital Gains"]] = [[3, 2], [1, 2]]
    yahoo.splits("C", "2024-01-10", 4)
    yahoo.applies_splits = False
    history.fetch("A,B,C")
    assert written("A").loc["2024-01-09":"2024-01-11", "dividend"].tolist() == [0, 2]
    assert written("B").loc["2024-01-10":"2024-01-11", "dividend"].tolist() == [3, 3]
    assert written("C").loc["2024-01-09":"2024-01-10", "close"].tolist() == [100.04, 25.01]


def test_a_later_run_asks_for_the_days_since_and_restates_nothing(yahoo):
    history.fetch("A")
    before = OUTPUT.read_text()
    yahoo.splits("A", "2024-03-06", 4)
    yahoo.go_to("2024-03-15")
    history.fetch()
    assert yahoo.requests[1:] == [("A", "2024-02-23")]
    assert OUTPUT.read_text().startswith(before)
    assert OUTPUT.read_text() == history.fetch("A", "fresh.csv").read_text()


def test_an_earlier_start_reaches_back(yahoo):
    history.fetch("A", start="2024-02-01")
    history.fetch("A,B")
    assert written("B").index[0] == "2024-02-01"
    history.fetch(start="2024-01-01")
    assert written("A").index[0] == "2024-01-01"


@pytest.mark.parametrize("column", ["Close", "Dividends"])
def test_a_series_whose_overlap_differs_is_fetched_again(yahoo, capsys, column):
    history.fetch("A")
    yahoo.traded["A"].loc["2024-02-28", column] += 1
    history.fetch("A")
    assert "differ" in capsys.readouterr().err
    assert OUTPUT.read_text() == history.fetch("A", "fresh.csv").read_text()


def test_a_ticker_that_went_to_another_company_does_not_replace_the_history(yahoo):
    before = history.fetch("A").read_text()
    yahoo.traded["A"] = yahoo.traded["A"].loc["2024-03-05":]
    yahoo.go_to("2024-03-15")
    with pytest.raises(history.Incomplete, match="another company"):
        history.fetch("A")
    assert OUTPUT.read_text() == before


def test_former_members_go_on_and_may_be_delisted(yahoo):
    history.fetch("A,B,C")
    del yahoo.traded["C"]
    yahoo.go_to("2024-03-15")
    history.fetch("A")
    assert [written(it).index[-1] for it in "ABC"] == ["2024-03-14", "2024-03-14", "2024-02-29"]


def test_failures_are_named_and_only_a_flag_accepts_the_file_without_them(yahoo, capsys):
    assert history.main(["A", "GONE", "B"]) == 1
    said = capsys.readouterr().err
    assert "GONE: possibly delisted" in said and "--without GONE" in said
    assert not OUTPUT.exists() and yahoo.asked() == ["A", "GONE", "B"]
    assert history.main(["A", "GONE", "B", "--without", "gone"]) == 0
    assert written() == ["A", "B"] and not yahoo.asked() and not PARTIAL.exists()


def test_a_rate_limit_is_waited_out_and_a_lasting_one_stops_the_run(yahoo):
    yahoo.errors = {"A": [YFRateLimitError()] * 2, "B": [YFRateLimitError()] * 6}
    with pytest.raises(history.Incomplete, match="limits the rate") as raised:
        history.fetch("A,B,C")
    assert [it for it in yahoo.waits if it > 1] == [30, 60, 30, 60, 120, 240, 480]
    assert (raised.value.failures, raised.value.pending) == ({}, ["B", "C"])
    assert "C" not in yahoo.asked() and not OUTPUT.exists()
    # On a later day, what was kept is brought up to date too.
    yahoo.go_to("2024-03-15")
    history.fetch("A,B,C")
    assert yahoo.requests[0] == ("A", "2024-02-23")
    assert {written(it).index[-1] for it in "ABC"} == {"2024-03-14"}


def test_a_broken_connection_stops_the_run(yahoo):
    yahoo.errors = {it: [ConnectionError("no route")] for it in "ABCDEFG"}
    with pytest.raises(history.Incomplete, match="Check the connection") as raised:
        history.fetch(list("ABCDEFG"))
    assert raised.value.pending == ["F", "G"]


def test_an_interrupt_leaves_the_file_and_a_second_run_goes_on(yahoo):
    before = history.fetch("A,B,C").read_text()
    yahoo.go_to("2024-03-15")
    yahoo.errors = {"C": [KeyboardInterrupt()]}
    assert history.main([]) == 130 and OUTPUT.read_text() == before
    PARTIAL.write_text(PARTIAL.read_text()[:-20])
    yahoo.asked()
    assert history.main([]) == 0 and yahoo.asked() == ["B", "C"]


def test_a_write_that_fails_leaves_the_file(yahoo, monkeypatch):
    def full(_):
        raise OSError("no space left")

    before = history.fetch("A").read_text()
    monkeypatch.setattr(_series.os, "fsync", full)
    assert history.main(["A", "B"]) == 2
    assert OUTPUT.read_text() == before and set(Path().iterdir()) == {OUTPUT, PARTIAL}


def test_a_funds_tickers_become_yahoos_and_keep_names_that_match(yahoo):
    cases = [
        ("BFB", "New York Stock Exchange Inc.", "BF-B", "BF-B"),
        ("LYB", "NASDAQ", "LYB", "LYB"),
        ("BP.", "London Stock Exchange", "BP.L", "BP.L"),
        ("BT.A", "London Stock Exchange", "BT-A.L", "BT-A.L"),
        ("VOLV B", "Nasdaq Omx Nordic", "VOLV-B.ST", "VOLV-B.ST"),
        ("NOVO B", "Omx Nordic Exchange Copenhagen A/S", "NOVO-B.CO", "NOVO-B.CO"),
        ("SAN", "Nyse Euronext - Euronext Paris", "SAN.PA", "SAN.PA"),
        ("SAN", "Bolsa De Madrid", "SAN.MC", "SAN (OF SAN.MC)"),
        ("SN.", "London Stock Exchange", "SN.L", "SN."),
        ("SN", "Xetra", "SN.DE", "SN"),
        ("FI.N", "SIX Swiss Exchange", "FI-N.SW", "FI.N"),
        ("700", "Hong Kong Exchanges And Clearing Ltd", "0700.HK", "700"),
    ]
    yahoo.lists(*(it[2] for it in cases))
    history.fetch(fund(*((ticker, f"OF {symbol}", exchange) for ticker, exchange, symbol, _ in cases)))
    assert sorted(yahoo.asked()) == sorted(it[2] for it in cases)
    assert written() == sorted(it[3] for it in cases)
    history.fetch()
    assert sorted(yahoo.asked()) == sorted(it[2] for it in cases)


def test_an_unknown_exchange_is_not_guessed_and_a_given_symbol_is_remembered(yahoo):
    yahoo.lists("B.XX")
    file = fund(("A", "AY", "NASDAQ"), ("B", "BEE", "Nasdaq Dubai"))
    assert history.main([file]) == 1 and yahoo.asked() == ["A"]
    assert history.main([file, "--symbol", "B=B.XX"]) == 0 and yahoo.asked() == ["B.XX"]
    assert history.main([file]) == 0 and sorted(yahoo.asked()) == ["A", "B.XX"]
    assert written() == ["A", "B"]


def test_it_says_what_it_sends_before_it_does(yahoo):
    said = []
    history.fetch("A,B", dry_run=True)
    assert not yahoo.requests and not list(Path().iterdir())
    history.fetch("A,B", say=lambda text: said.append((text, len(yahoo.requests))))
    assert "Yahoo Finance" in said[0][0] and "A B" in said[0][0] and said[0][1] == 0


@pytest.mark.parametrize(
    "arguments",
    [[], ["missing.csv"], ["A", "--start", "soon"], ["A", "--symbol", "B=C"], ["A", "-o", "mine.csv"], ["A", "-o", "no/a.csv"]],
)
def test_bad_input_sends_nothing(yahoo, arguments):
    Path("mine.csv").write_text("date,A\n2024-01-02,1\n")
    assert history.main(arguments) == 2 and not yahoo.requests


def test_without_the_extra_it_says_how_to_install_it(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "yfinance", None)
    assert history.main(["A"]) == 2
    said = capsys.readouterr().err
    assert "[history]" in said and "sends" not in said


def test_both_commands_are_installed():
    for command in ([sys.executable, "-m", "tracktree.history"], [Path(sys.executable).with_name("tracktree-history")]):
        done = subprocess.run([*command, "brk.b", "--dry-run"], capture_output=True, text=True, check=True)
        assert "BRK-B" in done.stderr

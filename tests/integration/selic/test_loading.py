"""A world loaded into books that are in use."""

from decimal import Decimal

from lastro_selic.books import Books
from lastro_selic.domain.ledger import RESERVES, Movement
from lastro_selic.domain.limits import Limit
from lastro_selic.loading import LOADING
from lastro_selic.store import LIMITS
from lastro_world import World
from lastro_world.change import Change, merged
from tests.support.selic import DEALER, FAR, OTHER_SETTLER, TODAY, TREASURY, YESTERDAY, A, B, trade, world

LIMIT = f'settlement_limit = [{{ settling_bank = "{OTHER_SETTLER.ispb}", non_settling = "{DEALER.ispb}", amount = 5 }}]'


def change_by(text):
    return Change(world(), merged(world(), World.read(text)))


def load(bench, text):
    bench.do(lambda books: LOADING.apply(books.tx, change_by(text)))


def objections(bench, text):
    return bench.do(lambda books: [(one.table, one.key) for one in LOADING.objections(books.tx, change_by(text))])


def test_a_new_holding_arrives_today_and_frees_the_sale_that_waited_for_it(bench):
    account = A.account("special_client")
    bench.both(1, trade(seller=account, quantity=10))
    assert bench.states(1) == "PEN"
    holdings = f'holdings = [{{ security = "100000", maturity = {FAR}, quantity = 12 }}]'

    load(bench, f'[[account]]\nnumber = "{account}"\nowner = "{A.ispb}"\nkind = "special_client"\n{holdings}')

    assert (bench.states(1), bench.holding(account), bench.holding(B.own)) == ("ATU", 2, 5010)
    assert bench.do(Books.balance_on, YESTERDAY, f"100000/{FAR}", account) == 0


def test_a_limit_that_the_bank_has_set_is_never_reset(bench):
    assert objections(bench, LIMIT) == []
    bench.do(lambda books: books.tx.put(LIMITS, Limit(OTHER_SETTLER.ispb, DEALER.ispb, TODAY, Decimal(9))))

    assert objections(bench, LIMIT) == [("settlement_limit", "amount")]
    load(bench, LIMIT)
    assert bench.do(Books.limit, OTHER_SETTLER.ispb, DEALER.ispb).standing == 9


def test_an_overdrawn_treasury_keeps_its_role(bench):
    rival = 'participant = [{ ispb = "00000001", name = "Outro", roles = ["treasury"] }]'
    assert objections(bench, rival) == []

    bench.do(Books.post, Movement(RESERVES, TREASURY, A.ispb, Decimal(1)))

    assert objections(bench, rival) == [("participant", "roles")]

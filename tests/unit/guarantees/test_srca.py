"""Annex VII."""

from decimal import Decimal

import pytest

from lastro_guarantees.domain import srca
from lastro_guarantees.domain.clients import Profile
from lastro_guarantees.domain.lines import Account
from lastro_market.errors.guarantees import BmfReason
from tests.support.guarantees import EVE, FIRST, LAW, SECOND, THIRD, a_client
from tests.support.refusals import refused


def proceeds(client, bought, event=srca.Sale, holder="258-388-1"):
    return srca.credit(client, srca.Cpr("CAFE1", holder, bought), event("CAFE1", Decimal(100)), 1, SECOND, LAW)


@pytest.mark.parametrize("event", [srca.Sale, srca.Redemption])
@pytest.mark.parametrize(
    ("profile", "bought", "account"),
    [
        (Profile.WITH_CCI, EVE, Account.CCD),
        (Profile.WITH_CCI, FIRST, Account.CCI),
        (Profile.WITHOUT_CCI, FIRST, Account.CCD),
        (Profile.FOREIGN, FIRST, Account.CCD),
    ],
)
def test_only_a_new_cpr_of_an_investor_with_a_cci_is_credited_there(event, profile, bought, account):
    credit = proceeds(a_client(profile, cci_registered=profile is Profile.WITH_CCI), bought, event)

    assert (credit.account, credit.credited_on) == (account, SECOND)


def test_an_investor_with_a_cci_cannot_trade_until_it_is_registered():
    srca.require_may_trade(a_client(), EVE, LAW, "client")
    srca.require_may_trade(a_client(Profile.WITHOUT_CCI), FIRST, LAW, "client")

    with refused(BmfReason.CCI_NOT_REGISTERED, "buyer"):
        srca.require_may_trade(a_client(), FIRST, LAW, "buyer")


@pytest.mark.parametrize(
    ("enrolment", "account"),
    [(srca.Enrolment(True), Account.CCI), (srca.Enrolment(False, Profile.WITHOUT_CCI), Account.CCD)],
)
def test_a_credit_waits_until_the_registration_is_put_right(enrolment, account):
    pending = proceeds(a_client(), FIRST, srca.Redemption)
    released = srca.release(srca.enrol(a_client(), enrolment), pending, THIRD)

    assert (pending.credited_on, released.credited_on, released.account) == (None, THIRD, account)


def test_only_its_holder_is_paid_for_a_cpr():
    with refused(BmfReason.UNKNOWN_CPR):
        proceeds(a_client(), EVE, holder="258-388-2")

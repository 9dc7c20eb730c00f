import asyncio

from lastro_liquidation.convoys import Convoys


def test_sagas_start_in_order_and_none_waits_for_good_behind_those_that_are_stuck():
    async def main():
        convoys, started, end = Convoys(), [], asyncio.Event()

        async def saga(number):
            async with convoys:
                started.append(number)
                if len(started) == 21:
                    end.set()
                await end.wait()

        sagas = [asyncio.create_task(saga(number)) for number in range(21)]
        for _ in range(5):
            await asyncio.sleep(0)
        at_once = started.copy()
        await asyncio.wait_for(asyncio.gather(*sagas), 30)
        return at_once, started

    assert asyncio.run(main()) == (list(range(16)), list(range(21)))

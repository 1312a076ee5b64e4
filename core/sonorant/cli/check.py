import itertools

import click

from sonorant.cli import flags


@click.command()
@click.argument("components", nargs=-1, metavar="[COMPONENT]...")
@click.option("--seed", default=0, metavar="N", help="Seed of the generated inputs.")
@flags.jobs
def command(components: tuple[str, ...], seed: int, jobs: int | None) -> int:
    """Hold components, as NAME or KIND.NAME, to the laws of their interface. Default: all."""
    from sonorant.testing.runner import outcomes

    passed = failed = 0
    results = outcomes(*components, seed=seed, jobs=jobs)
    for component, group in itertools.groupby(results, lambda outcome: outcome.component):
        every = list(group)
        tried = [outcome for outcome in every if not outcome.skipped]
        failures = [outcome for outcome in tried if outcome.failure]
        click.echo(f"{component}: {len(tried) - len(failures)} of {len(tried)} laws hold")
        if reasons := [outcome.skipped for outcome in every if outcome.skipped]:
            click.echo(f"  {len(reasons)} more were not tried, since {reasons[0]}")
        for cause in dict.fromkeys(outcome.cause for outcome in failures):
            first, *others = (outcome for outcome in failures if outcome.cause == cause)
            click.echo(f"\n{first.failure}\n")
            if others:
                click.echo(f"The same fault breaks {', '.join(o.law for o in others)}.\n")
        passed, failed = passed + len(tried) - len(failures), failed + len(failures)
    click.echo(f"{passed} passed, {failed} failed")
    return int(failed > 0 or not passed)

using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>Replays a log in time order, forecasting at each moment from the events up to it and no others.</summary>
/// <remarks>A system is looked at after each of its events, and all of them at regular rounds.</remarks>
public sealed class Backtest
{
    // The forecasts are renewed at a round if the failures or the time have grown by this factor; fitted baselines less often.
    private const double RenewAt = 1.08;
    private const double RefitAt = 1.3;

    private readonly FleetHistory history;
    private readonly Fleet fleet;
    private readonly Scorecard card;
    private readonly Replayed[] systems;
    private IReadOnlyList<Baseline> baselines;

    // Each system up to its latest event so far.
    private Ledger closed;
    private long fittedFailures;

    private Backtest(FleetHistory history, Scorecard card)
    {
        (this.history, this.card, fleet) = (history, card, history.Fleet);
        systems =
        [
            .. history.Systems.Select(system => new Replayed(
                system.Name,
                [.. system.Events.Where(e => !e.Retracted && e.Time <= history.AsOf)],
                SystemState.Initial(fleet, system.Name),
                new(fleet, card)
            )),
        ];
        baselines = fleet.BaselinesAt(BaselineFit.None);
        closed = new(fleet, baselines);
    }

    /// <param name="thresholds">Tried beside the fleet's own.</param>
    /// <param name="progress">Called with each further share that is done.</param>
    public static BacktestResult Run(
        FleetHistory history,
        IEnumerable<double> thresholds,
        Action<double> progress,
        CancellationToken cancellation
    )
    {
        var card = new Scorecard(history.Fleet, thresholds);
        var backtest = new Backtest(history, card);
        Duration span = backtest.Replay(progress, cancellation);
        return card.Result(span, backtest.systems.Count(system => system.State.Phase != Phase.Unseen));
    }

    private Duration Replay(Action<double> progress, CancellationToken cancellation)
    {
        Instant start = systems.Select(system => system.FirstKnown).Append(history.AsOf).Min();
        Duration span = history.AsOf - start;
        if (span < fleet.DurationOf(fleet.Horizon))
        {
            throw new InputException(
                $"The log covers {RiskSentence.Duration(fleet.InUnits(span), fleet.TimeUnit)}, less than the horizon of "
                    + $"{RiskSentence.Duration(fleet.Horizon, fleet.TimeUnit)}, so no forecast can be checked. Give a longer log, or a shorter --horizon."
            );
        }

        int rounds = Rounds(span);
        (Forecaster Model, Forecaster WithoutSharing) known = Renew(start, cancellation);
        (long renewedFailures, int renewedRound) = (0, 0);
        for (int round = 0; round <= rounds; round++)
        {
            Instant now = round == rounds ? history.AsOf : start + (span * round / rounds);
            foreach (Replayed system in systems)
            {
                while (system.NextInstant(now) is { IsEmpty: false } instant)
                {
                    cancellation.ThrowIfCancellationRequested();
                    Timeline.Fold(fleet, system.State.Copy(), instant, system.Hindsight);
                    Timeline.Fold(fleet, system.State, instant, closed);
                    system.Hindsight.Look(system.State, instant[0].Time, known.Model, known.WithoutSharing);
                    system.Done += instant.Length;
                }
            }

            if (round == rounds)
            {
                break;
            }

            if (card.Failures > RenewAt * renewedFailures || round > RenewAt * RenewAt * renewedRound)
            {
                (known, renewedFailures, renewedRound) = (Renew(now, cancellation), card.Failures, round);
            }

            foreach (
                Replayed system in systems.Where(system => system.State.IsExposed(fleet) && system.State.At <= now)
            )
            {
                cancellation.ThrowIfCancellationRequested();
                system.Hindsight.Look(system.State, now, known.Model, known.WithoutSharing);
            }

            progress(1.0 / rounds);
        }

        Array.ForEach(systems, system => system.Hindsight.End(Ending.Censored, history.AsOf));
        return span;
    }

    // Four to a horizon, and several hundred in all, as far as that is quick.
    private int Rounds(Duration span)
    {
        double wanted = Math.Max(400, span * 4 / (fleet.DurationOf(fleet.Horizon)));
        double looks = fleet.Ageing ? 3e5 / Math.Pow(Math.Max(1, baselines.Count / 4.0), 2) : 5e6;
        return (int)Math.Clamp(Math.Min(wanted, looks / Math.Max(1, systems.Length)), 40, 100_000);
    }

    private (Forecaster, Forecaster) Renew(Instant now, CancellationToken cancellation)
    {
        if (card.Failures > RefitAt * fittedFailures && fleet.Baselines.Any(spec => spec.FitShape || spec.FitLocation))
        {
            fittedFailures = card.Failures;
            baselines = fleet.BaselinesAt(BaselineFitter.Fit(history with { AsOf = now }, cancellation));
            closed = new(fleet, baselines);
            foreach (Replayed system in systems)
            {
                Timeline.Fold(
                    fleet,
                    SystemState.Initial(fleet, system.Name),
                    system.Events.AsSpan(0, system.Done),
                    closed
                );
            }
        }

        var ledger = new Ledger(fleet, baselines);
        ledger.Add(closed.Cells);
        foreach (Replayed system in systems)
        {
            Timeline.Advance(fleet, system.State.Copy(), now, ledger);
        }

        TallyTable tallies = ledger.ToTable();
        return (Forecaster.Create(fleet, baselines, tallies), Forecaster.WithoutLoadSharing(fleet, baselines, tallies));
    }

    private sealed record Replayed(string Name, Event[] Events, SystemState State, Hindsight Hindsight)
    {
        /// <summary>How many of the events have been applied.</summary>
        public int Done { get; set; }

        public Instant FirstKnown =>
            Instant.Min(
                Events is [var first, ..] ? first.Time : new(double.MaxValue),
                State.Phase == Phase.Listed ? State.At : new(double.MaxValue)
            );

        /// <summary>Empty unless it comes by the given tick.</summary>
        public ReadOnlySpan<Event> NextInstant(Instant by) =>
            Done < Events.Length && Events[Done].Time <= by
                ? Events.AsSpan(Done, Timeline.InstantLength(Events.AsSpan(Done)))
                : [];
    }
}

using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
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
    // By what factor the failures or the time must grow before the forecasters are renewed at a round.
    private const double RenewAtFailures = 1.08;
    private const double RenewAtTime = RenewAtFailures * RenewAtFailures;

    // The same for the failures and the fitted baselines and effects, which cost passes over the log.
    private const double RefitAtFailures = 1.3;

    private readonly FleetHistory history;
    private readonly Fleet fleet;
    private readonly Scorecard card;
    private readonly ReplayedSystem[] systems;
    private IReadOnlyList<Baseline> baselines;
    private EffectsModel? effects;
    private Profiler profiler;
    private RepairRecord repairs = RepairRecord.None;
    private long failuresAtFit;

    // Each system up to its latest event so far.
    private Ledger closed;

    private Backtest(FleetHistory history, Scorecard card)
    {
        this.history = history;
        this.card = card;
        fleet = history.Fleet;
        systems = [.. history.Systems.Select(system => new ReplayedSystem(history, system, card))];
        baselines = fleet.BaselinesAt(BaselineFit.None);
        closed = new(fleet, baselines);
        profiler = new(fleet, baselines, effects);
    }

    private Duration Horizon => fleet.DurationOf(fleet.Horizon);

    /// <param name="thresholds">Tried beside the fleet's own.</param>
    /// <param name="progress">Called with each further share that is done.</param>
    public static BacktestResult Run(
        FleetHistory history,
        IEnumerable<double> thresholds,
        Action<double> progress,
        CancellationToken cancellation
    )
    {
        var card = new Scorecard(history.Fleet, thresholds, JumpWindow.Of(history.Until(cancellation)));
        var backtest = new Backtest(history, card);
        Instant start = backtest.Start();
        backtest.Replay(start, progress, cancellation);
        return card.Result(history.AsOf - start, backtest.systems.Count(system => system.State.Phase != Phase.Unseen));
    }

    /// <exception cref="InputException">The log is shorter than the horizon.</exception>
    private Instant Start()
    {
        Instant start = systems.Select(system => system.FirstKnown ?? history.AsOf).Append(history.AsOf).Min();
        Duration span = history.AsOf - start;
        if (span < Horizon)
        {
            throw new InputException(
                $"The log covers {RiskSentence.Duration(fleet.InUnits(span), fleet.TimeUnit)}, "
                    + $"less than the horizon of {RiskSentence.Duration(fleet.Horizon, fleet.TimeUnit)}, "
                    + "so no forecast can be checked. Give a longer log, or a shorter --horizon."
            );
        }

        return start;
    }

    private void Replay(Instant start, Action<double> progress, CancellationToken cancellation)
    {
        Duration span = history.AsOf - start;
        int rounds = Rounds(span);
        Forecasters forecasters = Renew(start);
        int roundsPerFit = RoundsPerFit(rounds);
        int roundOfFit = 0;
        long failuresAtRenewal = 0;
        int roundOfRenewal = 0;
        for (int round = 0; round < rounds; round++)
        {
            Instant now = start + (span * round / rounds);
            ApplyEventsUntil(now, forecasters, cancellation);
            bool refits = card.Failures > RefitAtFailures * failuresAtFit || round - roundOfFit >= roundsPerFit;
            if (refits)
            {
                Refit(now, cancellation);
                roundOfFit = round;
            }

            if (refits || card.Failures > RenewAtFailures * failuresAtRenewal || round > RenewAtTime * roundOfRenewal)
            {
                forecasters = Renew(now);
                failuresAtRenewal = card.Failures;
                roundOfRenewal = round;
            }

            LookAtAll(now, forecasters, cancellation);
            progress(1.0 / rounds);
        }

        ApplyEventsUntil(history.AsOf, forecasters, cancellation);
        foreach (ReplayedSystem system in systems)
        {
            system.Hindsight.End(Ending.Censored, history.AsOf);
        }
    }

    // Four to a horizon, and several hundred in all, as far as that is quick.
    private int Rounds(Duration span)
    {
        double wanted = Math.Max(400, span * 4 / Horizon);
        double ifConstant = fleet.Effects.Kinds == EffectKinds.None ? 5e6 : 6e5;
        double affordableLooks = fleet.Ageing ? 3e5 / Math.Pow(Math.Max(1, baselines.Count / 4.0), 2) : ifConstant;
        double affordable = affordableLooks / Math.Max(1, systems.Length);
        return (int)Math.Clamp(Math.Min(wanted, affordable), 40, 100_000);
    }

    // The date's effect is only as fresh as the last fit, so time calls for one too, as often as that is quick.
    private int RoundsPerFit(int rounds)
    {
        double size = systems.Sum(system => 10.0 + system.EventCount);
        return fleet.Effects.Has(EffectKinds.Date) ? rounds / (int)Math.Clamp(2e6 / size, 8, 30) : int.MaxValue;
    }

    private void ApplyEventsUntil(Instant now, Forecasters forecasters, CancellationToken cancellation)
    {
        foreach (ReplayedSystem system in systems)
        {
            while (system.HasEventBy(now))
            {
                cancellation.ThrowIfCancellationRequested();
                system.Step(closed, forecasters);
            }
        }
    }

    private void LookAtAll(Instant now, Forecasters forecasters, CancellationToken cancellation)
    {
        foreach (ReplayedSystem system in systems)
        {
            if (system.State.IsExposed && system.State.At <= now)
            {
                cancellation.ThrowIfCancellationRequested();
                system.Look(now, forecasters);
            }
        }
    }

    private Forecasters Renew(Instant now)
    {
        var ledger = new Ledger(fleet, baselines);
        ledger.Add(closed.Cells);
        foreach (ReplayedSystem system in systems)
        {
            Timeline.Advance(fleet, system.State.Copy(), now, ledger);
        }

        TallyTable tallies = ledger.ToTable();
        return new(
            new(Forecaster.Create(fleet, baselines, tallies, effects), repairs),
            Forecaster.WithoutLoadSharing(fleet, baselines, tallies, effects),
            profiler
        );
    }

    private void Refit(Instant now, CancellationToken cancellation)
    {
        failuresAtFit = card.Failures;
        FleetHistory known = history with { AsOf = now };
        BaselineFit fit = BaselineFitter.Fit(known, cancellation);
        baselines = fleet.BaselinesAt(fit);
        effects = EffectsModel.Fit(known, fit, cancellation);
        repairs = RepairRecord.Of(known);
        profiler = new(fleet, baselines, effects);
        if (!fleet.FitsShape && !fleet.FitsLocation)
        {
            return;
        }

        closed = new(fleet, baselines);
        foreach (ReplayedSystem system in systems)
        {
            system.Refold(closed);
        }
    }
}

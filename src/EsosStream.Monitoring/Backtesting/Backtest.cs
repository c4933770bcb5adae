using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>Replays a log in time order, forecasting at each moment from the events up to it and no others.</summary>
/// <remarks>
/// A system is looked at after each of its events and when a pending alert ripens, and all of them at regular rounds.
/// </remarks>
public sealed class Backtest
{
    /// <summary>A fit passes over every system, so a larger fleet waits for the next round, with its alerts held.</summary>
    private const int MostFittedAtOnce = 1000;

    private readonly FleetHistory history;
    private readonly Fleet fleet;
    private readonly Scorecard card;
    private readonly CancellationToken cancellation;
    private readonly ReplayedSystem[] systems;
    private readonly PriorityQueue<ReplayedSystem, Instant> agenda = new();
    private readonly SkillTrials skill;
    private readonly Instant start;
    private long eventsApplied;
    private Fit fit;

    private Backtest(FleetHistory history, Scorecard card, CancellationToken cancellation)
    {
        (this.history, this.card, this.cancellation) = (history, card, cancellation);
        fleet = history.Fleet;
        systems = [.. history.Systems.Select(system => new ReplayedSystem(history, system, card))];
        skill = new(systems, Horizon);
        start = Start();
        Array.ForEach(systems, system => Wake(system, system.NextEvent));

        // As in a service that is started on an empty database.
        fit = new(Contestants.Of(FittedModel.Of(history with { Systems = [] }, cancellation)), default, start);
    }

    private Evidence Evidence => new(eventsApplied, card.Failures);

    private FitAge Age => new(fleet, fit.Evidence, Evidence);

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
        var card = new Scorecard(history.Fleet, thresholds, TogetherLength.Of(history.Until(cancellation)));
        var backtest = new Backtest(history, card, cancellation);
        backtest.Replay(progress);
        return card.Result(
            history.AsOf - backtest.start,
            backtest.systems.Count(system => system.State.Phase != Phase.Unseen)
        ) with
        {
            Skill = backtest.skill.Result(),
        };
    }

    /// <exception cref="InputException">The log is shorter than the horizon.</exception>
    private Instant Start()
    {
        Instant first = systems.Select(system => system.FirstKnown ?? history.AsOf).Append(history.AsOf).Min();
        Duration span = history.AsOf - first;
        if (span < Horizon)
        {
            throw new InputException(
                $"The log covers {RiskSentence.Duration(fleet.InUnits(span), fleet.TimeUnit)}, "
                    + $"less than the horizon of {RiskSentence.Duration(fleet.Horizon, fleet.TimeUnit)}, "
                    + "so no forecast can be checked. Give a longer log, or a shorter --horizon."
            );
        }

        return first;
    }

    private void Replay(Action<double> progress)
    {
        Duration span = history.AsOf - start;
        int rounds = Rounds(span);
        for (int round = 0; round < rounds; round++)
        {
            Instant now = start + (span * round / rounds);
            FollowAgendaUntil(now);

            // The service reads the growing exposure from its tallies, whereas here only a fit brings it in.
            if (Age.IsDue || now - fit.At > (fit.At - start) * FitAge.DueShare)
            {
                Refit(now);
            }

            LookAt(systems.Where(system => system.State.IsExposed && system.State.At <= now), now);
            if (skill.Pass(now) && !(now < fleet.CountFrom))
            {
                ForecastForSkill(now);
            }

            progress(1.0 / rounds);
        }

        FollowAgendaUntil(history.AsOf);
        skill.Pass(history.AsOf);
        foreach (ReplayedSystem system in systems)
        {
            system.FollowUp.End(Ending.Censored, history.AsOf);
        }
    }

    private void ForecastForSkill(Instant now)
    {
        foreach ((int index, ReplayedSystem system) in systems.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            if (
                system.State.IsExposed
                && system.State.At <= now
                && system.ForecastsBy(fit.Contestants, Age).ForSkill(system.State, now)
                    is var (model, withoutConditions)
            )
            {
                skill.Begin(index, model, withoutConditions);
            }
        }
    }

    // Four to a horizon, and several hundred in all, as far as that is quick.
    private int Rounds(Duration span)
    {
        double wanted = Math.Max(400, span * 4 / Horizon);
        double ifConstant = fleet.Effects.Kinds == EffectKinds.None ? 5e6 : 6e5;
        double affordableLooks = fleet.Ageing
            ? 3e5 / Math.Pow(Math.Max(1, fleet.Components.Count / 4.0), 2)
            : ifConstant;
        double affordable = affordableLooks / Math.Max(1, systems.Length);
        return (int)Math.Clamp(Math.Min(wanted, affordable), 40, 100_000);
    }

    private void FollowAgendaUntil(Instant end)
    {
        List<ReplayedSystem> woken = [];
        while (agenda.TryPeek(out _, out Instant now) && now <= end)
        {
            woken.Clear();
            while (agenda.TryPeek(out ReplayedSystem? system, out Instant time) && time == now)
            {
                woken.Add(agenda.Dequeue());
                if (system.NextEvent == now)
                {
                    eventsApplied += system.Step();
                    Wake(system, system.NextEvent);
                }
            }

            if (systems.Length <= MostFittedAtOnce && Age.HoldsAlerts)
            {
                Refit(now);
            }

            LookAt(woken, now);
        }
    }

    private void LookAt(IEnumerable<ReplayedSystem> some, Instant now)
    {
        FitAge age = Age;
        foreach (ReplayedSystem system in some)
        {
            cancellation.ThrowIfCancellationRequested();
            Wake(system, system.Look(now, fit.Contestants, age));
        }
    }

    private void Wake(ReplayedSystem system, Instant? time)
    {
        if (time is not null)
        {
            agenda.Enqueue(system, time.Value);
        }
    }

    private void Refit(Instant now) =>
        fit = new(Contestants.Of(FittedModel.Of(history with { AsOf = now }, cancellation)), Evidence, now);

    private sealed record Fit(Contestants Contestants, Evidence Evidence, Instant At);
}

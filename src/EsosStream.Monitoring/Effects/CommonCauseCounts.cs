using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;
using MathNet.Numerics;

namespace EsosStream.Monitoring.Effects;

/// <summary>Counts the failures that come together, in a whole fleet.</summary>
internal sealed class CommonCauseCounts(Fleet fleet, Duration window) : TimelineObserver
{
    // The failures in the window must be this unlikely, even at so many times the rate after it.
    private const double Unlikely = 0.005;
    private const double Leeway = 1.25;
    private const double SteepLoad = 10;

    private readonly CommonCauseWindow latest = new(window);
    private readonly LevelOutages[] levels = new LevelOutages[fleet.Design.Levels];
    private long taken;
    private long spared;
    private bool beganWithFailure;
    private long inWindow;
    private bool hasSpread;
    private long failures;
    private long sumOfSquaredSizes;

    // While degraded: counted failures and components' running time, within the window and after it.
    private Tally soon;
    private Tally later;
    private Tally healthy;

    public Duration Window => window;

    /// <summary>The outages that began on their own, and left some component in.</summary>
    public long Outages { get; private set; }

    /// <summary>Those of <see cref="Outages"/> that brought a failure with them.</summary>
    public long Spreading { get; private set; }

    /// <summary>The failures that came with an outage.</summary>
    public long Followers { get; private set; }

    /// <summary>The variance of a count of failures over its mean, as for a compound Poisson process.</summary>
    public double Dispersion => failures > 0 ? (double)sumOfSquaredSizes / failures : 1;

    /// <summary>Whether lives are so short that several failures are bound to fall in the window.</summary>
    public bool IsCrowded => later.Rate * soon.Exposure >= 3;

    /// <summary>Whether no more failures fell in the window than chance explains.</summary>
    public bool IsChance
    {
        get
        {
            if (soon.Failures == 0)
            {
                return true;
            }

            // One failure at a steep load stands in for a degraded time that has hardly been seen.
            double laterTime = later.Exposure + (healthy.Exposure / (SteepLoad * Math.Max(1, healthy.Failures)));
            double share = Leeway * soon.Exposure / ((Leeway * soon.Exposure) + laterTime);
            return SpecialFunctions.BetaRegularized(soon.Failures, later.Failures + 1, share) > Unlikely;
        }
    }

    /// <summary>Null unless some failure has brought another with it.</summary>
    public CommonCauseRecord? ToRecord() =>
        levels.Any(level => level.Spreading > 0)
            ? new(
                [.. levels.Select(level => level with { Time = fleet.InUnits(new(level.Time)) })],
                taken,
                Math.Max(0, spared)
            )
            : null;

    public override void Exposed(SystemState state, Duration length)
    {
        levels[state.OutCount].Time += length.Ticks;
        double running = state.PaceOf(state.InSet);
        if (state.OutSet.IsEmpty)
        {
            healthy += new Tally(0, running * length.Ticks);
            return;
        }

        Duration within = latest.Covers(state.At) ? Duration.Min(length, latest.End - state.At) : Duration.Zero;
        soon += new Tally(0, running * within.Ticks);
        later += new Tally(0, running * (length - within).Ticks);
    }

    public override void Failed(SystemState state, int component)
    {
        bool begins = latest.Failed(state);
        if (begins)
        {
            Begin(state, byFailure: true);
            (state.OutSet.IsEmpty ? ref healthy : ref later) += new Tally(1, 0);
        }
        else
        {
            soon += new Tally(state.OutCount > latest.OutCount ? 1 : 0, 0);
        }

        Count(state, follows: !begins);
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (latest.Hides(applied, outcome))
        {
            Count(state, follows: true);
        }
        else if (latest.Applied(state, applied, outcome))
        {
            Begin(state, byFailure: false);
        }
    }

    public override void Finished(string system, SystemState state) => latest.Reset();

    private void Begin(SystemState state, bool byFailure)
    {
        Outages += latest.OutCount + 1 < state.Design.LineUp.Count ? 1 : 0;
        (inWindow, hasSpread, beganWithFailure) = (0, false, byFailure);
    }

    private void Count(SystemState state, bool follows)
    {
        failures++;
        sumOfSquaredSizes += (2 * inWindow) + 1;
        inWindow++;
        if (follows)
        {
            Followers++;
            Spreading += hasSpread ? 0 : 1;
            hasSpread = true;
        }

        CountByLevel(state.Design, ref levels[latest.OutCount]);
    }

    // A forecast assumes that nothing is taken out, so it has no use for what a removal brings.
    private void CountByLevel(Design design, ref LevelOutages level)
    {
        level.Failures++;
        switch (beganWithFailure ? inWindow : 0)
        {
            case 1:
                level.Lone++;
                break;
            case 2:
                level.Lone--;
                level.Spreading++;
                spared += design.LineUp.Count - latest.OutCount - 2;
                break;
            case > 2:
                taken++;
                spared--;
                break;
        }
    }
}

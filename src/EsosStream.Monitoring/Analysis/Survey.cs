using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;

namespace EsosStream.Monitoring.Analysis;

/// <summary>What the tallies do not hold: the residuals, the hazards at the failures, and whether the sample is complete.</summary>
internal sealed class Survey(Fleet fleet, IReadOnlyList<Baseline> baselines, TallyTable tallies) : TimelineObserver
{
    private readonly Baseline[] hazards = [.. baselines];
    private readonly double[][] multipliers = [.. baselines.Select((_, component) => Estimates(fleet, tallies.Of(component)))];
    private readonly double[] gathered = new double[baselines.Count];
    private int systems;
    private int failuresHere;
    private bool complete = true;

    public CoxSnellResiduals Residuals { get; } = new();

    /// <summary>The sum of the baselines' log hazards at the counted failures.</summary>
    public double LogHazards { get; private set; }

    /// <summary>Failures at an age where the baseline's hazard is 0.</summary>
    public long Impossible { get; private set; }

    /// <summary>Null unless this is the paper's kind of sample.</summary>
    public CompleteSample? Sample => complete && systems > 0 ? new(systems, baselines) : null;

    public override void Exposed(SystemState state, double ticks)
    {
        double duration = ticks / fleet.TicksPerUnit;
        for (int component = 0; component < gathered.Length; component++)
        {
            if (!state.IsOut(component) && multipliers[component][state.OutCount] is > 0 and var multiplier)
            {
                gathered[component] += multiplier * hazards[component].Over(state.Age(fleet, component), duration);
            }
        }
    }

    public override void Failed(SystemState state, int component)
    {
        double logHazard = hazards[component].LogHazard(state.Age(fleet, component));
        LogHazards += logHazard;
        Impossible += double.IsNegativeInfinity(logHazard) ? 1 : 0;
        complete &= state.OutCount == failuresHere++;
        Residuals.Add(gathered[component], failure: true);
        gathered[component] = 0;
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (outcome != Outcome.Applied)
        {
            return;
        }

        complete &= applied.Type is EventType.Stopped or EventType.Resumed || (applied.Type == EventType.Started && failuresHere == 0);
        if (applied.Type == EventType.Replaced)
        {
            Censor(applied.Component);
        }
        else if (applied.Type == EventType.Started)
        {
            CensorAll();
        }
    }

    public override void Finished(string system, SystemState state)
    {
        CensorAll();
        complete &= failuresHere == fleet.FailsAt;
        (systems, failuresHere) = (systems + 1, 0);
    }

    private static double[] Estimates(Fleet fleet, ReadOnlySpan<Tally> levels) =>
        Array.ConvertAll(fleet.OrderRestricted ? Isotonic.NonDecreasingRates(levels) : [.. levels.ToArray().Select(level => level.Rate)], rate => rate ?? 0);

    private void CensorAll()
    {
        for (int component = 0; component < gathered.Length; component++)
        {
            Censor(component);
        }
    }

    private void Censor(int component)
    {
        if (gathered[component] > 0)
        {
            Residuals.Add(gathered[component], failure: false);
            gathered[component] = 0;
        }
    }
}

using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;

namespace EsosStream.Monitoring.Analysis;

/// <summary>What the tallies do not hold: the residuals, the hazards at the failures, and the detail that the homogeneity test can use.</summary>
/// <param name="beside">Sees the exposure and the failures of the same pass.</param>
internal sealed class Survey(
    Fleet fleet,
    IReadOnlyList<Baseline> baselines,
    TallyTable tallies,
    TimelineObserver beside
) : TimelineObserver
{
    private readonly Baseline[] hazards = [.. baselines];
    private readonly double[][] multipliers =
    [
        .. baselines.Select((_, component) => Estimates(fleet, tallies.Of(component))),
    ];
    private readonly double[] gathered = new double[baselines.Count];
    private readonly Tally[] talliesHere = new Tally[baselines.Count * fleet.Design.Levels];
    private int failuresHere;
    private bool complete = true;

    public CoxSnellResiduals Residuals { get; } = new();

    public Sample Sample { get; } = new(baselines, fleet.Design.Levels);

    /// <summary>The sum of the baselines' log hazards at the counted failures.</summary>
    public double LogHazards { get; private set; }

    /// <summary>Failures at an age where the baseline's hazard is 0.</summary>
    public long Impossible { get; private set; }

    public override void Exposed(SystemState state, Duration length)
    {
        beside.Exposed(state, length);
        double duration = fleet.InUnits(length);
        for (int component = 0; component < gathered.Length; component++)
        {
            if (!state.IsOut(component))
            {
                double exposure = Math.Min(
                    Ledger.LargestStretch,
                    hazards[component].Over(state.Age(fleet, component), duration)
                );
                gathered[component] += multipliers[component][state.OutCount] * exposure;
                talliesHere[(component * fleet.Design.Levels) + state.OutCount] += new Tally(0, exposure);
            }
        }
    }

    public override void Failed(SystemState state, int component)
    {
        beside.Failed(state, component);
        double logHazard = hazards[component].LogHazard(state.Age(fleet, component));
        LogHazards += logHazard;
        Impossible += double.IsNegativeInfinity(logHazard) ? 1 : 0;
        complete &= state.OutCount == failuresHere++;
        Residuals.Add(gathered[component], failure: true);
        gathered[component] = 0;
        talliesHere[(component * fleet.Design.Levels) + state.OutCount] += new Tally(1, 0);
        if (Sample.WantsRiskSet(state.OutCount))
        {
            Sample.AddRiskSet(state.OutCount, LogHazardsOf(state));
        }
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (outcome != Outcome.Applied)
        {
            return;
        }

        complete &=
            applied.Type is EventType.Stopped or EventType.Resumed
            || (applied.Type == EventType.Started && failuresHere == 0);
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
        Sample.AddSystem(system, complete && failuresHere == fleet.Design.Levels, talliesHere);
        (complete, failuresHere) = (true, 0);
        if (Sample.WantsTallies)
        {
            Array.Clear(talliesHere);
        }
    }

    private static double[] Estimates(Fleet fleet, ReadOnlySpan<Tally> levels) =>
        Array.ConvertAll(
            fleet.OrderRestricted
                ? Isotonic.NonDecreasingRates(levels)
                : [.. levels.ToArray().Select(level => level.Rate)],
            rate => rate ?? 0
        );

    private double[] LogHazardsOf(SystemState state) =>
        [
            .. hazards.Select(
                (baseline, component) =>
                    state.IsOut(component) ? double.NegativeInfinity : baseline.LogHazard(state.Age(fleet, component))
            ),
        ];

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

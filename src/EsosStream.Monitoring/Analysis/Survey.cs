using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;

namespace EsosStream.Monitoring.Analysis;

/// <summary>
/// What the tallies do not hold: the residuals, the hazards at the failures, and the detail that the homogeneity test
/// can use.
/// </summary>
internal sealed class Survey : ExposureObserver
{
    private readonly Baseline[] baselines;

    // As estimated, by component and then by how many are out.
    private readonly double[][] multipliers;

    // Each component's hazard, multipliers included, since it last failed or was new.
    private readonly double[] openResiduals;

    // Of the system being replayed. It is complete while it fails one part at a time from new, with no other work.
    private readonly Tally[] systemTallies;
    private int systemFailures;
    private bool systemIsComplete = true;

    public Survey(Fleet fleet, IReadOnlyList<Baseline> baselines, TallyTable tallies)
        : base(fleet, baselines)
    {
        this.baselines = [.. baselines];
        multipliers = [.. baselines.Select((_, component) => Estimates(fleet, tallies.Of(component)))];
        openResiduals = new double[baselines.Count];
        systemTallies = new Tally[baselines.Count * fleet.Design.Levels];
        Sample = new(baselines, fleet.Design.Levels) { CountsOnly = !fleet.IsPlain };
    }

    public CoxSnellResiduals Residuals { get; } = new();

    public Sample Sample { get; }

    /// <summary>The sum of the baselines' log hazards at the counted failures.</summary>
    public double LogHazards { get; private set; }

    /// <summary>Failures at an age where the baseline's hazard is 0.</summary>
    public long ImpossibleFailures { get; private set; }

    public override void Failed(SystemState state, int component)
    {
        double logHazard = LogHazard(state, component);
        LogHazards += logHazard;
        if (double.IsNegativeInfinity(logHazard))
        {
            ImpossibleFailures++;
        }

        if (state.OutCount != systemFailures)
        {
            systemIsComplete = false;
        }

        systemFailures++;
        SystemTally(component, state.OutCount) += new Tally(1, 0);
        Residuals.Add(openResiduals[component], failure: true);
        openResiduals[component] = 0;
        if (Sample.WantsRiskSet(state.OutCount))
        {
            Sample.AddRiskSet(state.OutCount, RiskSet(state));
        }
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        systemIsComplete &= outcome != Outcome.Early;
        if (outcome != Outcome.Applied)
        {
            return;
        }

        if (!KeepsSystemComplete(applied.Type))
        {
            systemIsComplete = false;
        }

        if (applied.Type == EventType.Replaced)
        {
            Censor(applied.Component);
        }
        else if (applied.Type == EventType.Started)
        {
            CensorAll();
        }
    }

    public override void Changed(SystemState state, ComponentSet touched)
    {
        systemIsComplete = false;
        foreach (int component in touched)
        {
            Censor(component);
        }
    }

    public override void Finished(string system, SystemState state)
    {
        CensorAll();
        bool failedAtEveryLevel = systemFailures == Fleet.Design.Levels;
        Sample.AddSystem(system, systemIsComplete && failedAtEveryLevel, systemTallies);
        systemIsComplete = true;
        systemFailures = 0;
        if (Sample.WantsTallies)
        {
            Array.Clear(systemTallies);
        }
    }

    private protected override void Gather(SystemState state, in Stretch stretch)
    {
        double exposure = stretch.Exposure();
        openResiduals[stretch.Component] += multipliers[stretch.Component][stretch.OutCount] * exposure;
        SystemTally(stretch.Component, stretch.OutCount) += new Tally(0, exposure);
    }

    private static double[] Estimates(Fleet fleet, ReadOnlySpan<Tally> byLevel)
    {
        double?[] rates = fleet.OrderRestricted
            ? Isotonic.NonDecreasingRates(byLevel)
            : Array.ConvertAll(byLevel.ToArray(), tally => tally.Rate);
        return Array.ConvertAll(rates, rate => rate ?? 0);
    }

    private bool KeepsSystemComplete(EventType type) =>
        type switch
        {
            EventType.Stopped or EventType.Resumed => true,
            EventType.Started => systemFailures == 0,
            _ => false,
        };

    private ref Tally SystemTally(int component, int outCount) =>
        ref systemTallies[(component * Fleet.Design.Levels) + outCount];

    private double LogHazard(SystemState state, int component) =>
        baselines[component].LogHazard(state.Age(Fleet, component));

    /// <summary>Each component's log hazard. One that is out has a hazard of 0.</summary>
    private double[] RiskSet(SystemState state)
    {
        double[] logHazards = new double[baselines.Length];
        Array.Fill(logHazards, double.NegativeInfinity);
        foreach (int component in state.InSet)
        {
            logHazards[component] = LogHazard(state, component);
        }

        return logHazards;
    }

    private void CensorAll()
    {
        for (int component = 0; component < openResiduals.Length; component++)
        {
            Censor(component);
        }
    }

    private void Censor(int component)
    {
        if (openResiduals[component] > 0)
        {
            Residuals.Add(openResiduals[component], failure: false);
            openResiduals[component] = 0;
        }
    }
}

using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Benchmarks.Effects;

/// <summary>
/// Each running system's forecast at the end of its log against its true risk, with and without the effects.
/// </summary>
internal static class EffectsRisk
{
    private const double Horizon = 168;

    public static Task RunAsync()
    {
        int[] seeds = Seeds.From(7001, count: 40);
        Console.WriteLine(
            $"{seeds.Length} seeds a fleet. Errors are root mean squares; the paper's model is effects: none."
        );
        Console.WriteLine(
            $"{"fleet",-34}{"step",5}{"paper covers",14}{"covers",8}{"too low",9}{"error",8}{"of paper's",12}{"mean",7}"
        );
        List<double> covered = [];
        foreach ((int index, TrialFleet fleet) in Rows.Chosen(TrialFleet.All.Index(), row => row.Item.Name))
        {
            Outcome[] outcomes =
            [
                .. seeds.AsParallel().AsOrdered().SelectMany(seed => OutcomesOf(fleet, seed + ((long)index << 32))),
            ];
            double Share(Func<Outcome, bool> holds) => 100.0 * outcomes.Count(holds) / outcomes.Length;
            double Error(Func<Outcome, Risk> risk) =>
                Math.Sqrt(outcomes.Average(one => Math.Pow(risk(one).Probability!.Value - one.Truth, 2)));

            covered.Add(Share(one => one.IsIn(one.Allowing)));
            Console.WriteLine(
                $"{fleet.Name,-34}{fleet.Ratio,5}{Share(one => one.IsIn(one.Paper)),13:F0}%{covered[^1],7:F0}%"
                    + $"{Share(one => one.Allowing.Upper < one.Truth),8:F0}%{Error(one => one.Allowing),8:F4}"
                    + $"{Error(one => one.Allowing) / Error(one => one.Paper),12:F2}"
                    + $"{outcomes.Sum(one => one.Allowing.Probability) / outcomes.Sum(one => one.Truth),7:F2}"
            );
        }

        Console.WriteLine(
            $"Bounds cover {covered.Min():F0}% at least and {covered.Average():F0}% on average; the targets are 88 and 92"
        );
        return Task.CompletedTask;
    }

    private static List<Outcome> OutcomesOf(TrialFleet trial, long seed)
    {
        FleetHistory history = trial.History(seed);

        // Without repairs, hardly a system is left running at the end.
        history = history with { AsOf = trial.Repair is null ? new(history.AsOf.Ticks * 0.4) : history.AsOf };
        Fleet fleet = history.Fleet with { Alerts = new() { Horizon = Horizon } };
        IReadOnlyList<Baseline> baselines = fleet.BaselinesAt(BaselineFit.None);
        TallyTable tallies = history.Tally(baselines);
        var effects = EffectsModel.Fit(history, BaselineFit.None, default);
        var allowing = Forecaster.Create(fleet, baselines, tallies, effects);
        var paper = Forecaster.Create(fleet, baselines, tallies);
        var profiler = new Profiler(fleet, baselines, effects);
        FleetSimulator simulator = trial.Simulator(seed);

        List<Outcome> outcomes = [];
        foreach ((int index, SystemHistory system) in history.Systems.Index())
        {
            SystemHealth health = profiler.HealthOf(system, history.AsOf);
            SystemState state = health.State;
            if (state.IsExposed)
            {
                var truth = new TrueRisk(trial, simulator.FactorOf(index), health.Ages);
                outcomes.Add(
                    new(
                        truth.Within(Horizon, (int)state.OutSet.Mask, now: fleet.InUnits(new(history.AsOf.Ticks))),
                        allowing.Forecast(state, history.AsOf, health)!,
                        paper.Forecast(state, history.AsOf)!
                    )
                );
            }
        }

        return outcomes;
    }

    private sealed record Outcome(double Truth, Risk Allowing, Risk Paper)
    {
        public bool IsIn(Risk risk) => risk.Lower <= Truth && Truth <= risk.Upper;
    }
}

using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Benchmarks.Forecasts;

/// <summary>
/// How far forecasts are from the true risk in fleets whose multipliers are known, beside the unrestricted plug-in.
/// </summary>
internal static class ForecastAccuracy
{
    private const double Horizon = 0.1;

    private static readonly int[] Replicates = Seeds.From(1001, count: 400);
    private static readonly double[] Rising = [1, 1.5, 2.25];
    private static readonly double[][] Mixed = Table(4, 3, (j, k) => 0.5 * Math.Pow(1.5, j) * Math.Pow(2, k));
    private static readonly double[][] OddOneOut =
    [
        [1, 1, 1],
        [1, 1, 1],
        [0.5, 3, 6],
        [2, 2, 2],
    ];

    private static readonly Scene[] Scenes =
    [
        new("flat", Table(4, 3, (_, _) => 1)),
        new("rising", Table(4, 3, (_, k) => Rising[k])),
        new("mixed", Mixed),
        new("odd one out", OddOneOut),
        new("odd one out, reversed", [.. OddOneOut.Reverse()]),
        new("one weak component", Table(4, 3, (j, k) => (j == 0 ? 5 : 1) * Rising[k])),
        new("one strong component", Table(4, 3, (j, k) => (j == 0 ? 0.1 : 1) * Rising[k])),
        new("steep", Table(4, 3, (_, k) => 0.25 * Math.Pow(5, k))),
        new("late jump", Table(4, 3, (_, k) => k < 2 ? 0.5 : 4)),
        new("steep, young", Table(4, 3, (_, k) => 0.25 * Math.Pow(5, k))) { ObservationTime = 0.3 },
        new(
            "unlike pair",
            [
                [0.5, 2],
                [2, 3],
            ]
        ),
        new(
            "three, two to fail",
            [
                [1, 2],
                [0.6, 3],
                [1.5, 1.5],
            ]
        ),
        new("six, four to fail", Table(6, 4, (j, k) => (0.5 + (0.2 * j)) * Math.Pow(1.3, k))),
        new("mixed, 4 systems", Mixed) { Systems = 4 },
        new("mixed, 100 systems", Mixed) { Systems = 100 },
        new("flat, 100 systems", Table(4, 3, (_, _) => 1)) { Systems = 100 },
        new("odd one out, 100 systems", OddOneOut) { Systems = 100 },
        new("rising, young", Table(4, 3, (_, k) => Rising[k])) { ObservationTime = 0.2 },
        new("mixed, repaired", Mixed) { ObservationTime = 1, RepairTime = 0.05 },
        new("falling, unrestricted", Table(4, 3, (_, k) => Rising[2 - k])) { OrderRestricted = false },
    ];

    public static Task RunAsync()
    {
        Console.WriteLine($"{Replicates.Length} replicates. The paper's model is effects: none.");
        Console.WriteLine(
            $"{"fleet",-26}{"error",8}{"of plug-in",12}{"of paper's",12}{"covers",8}{"paper covers",14}"
        );
        foreach (Scene scene in Rows.Chosen(Scenes, scene => scene.Name))
        {
            Outcome[] outcomes = Measure(scene);
            double Error(Func<Outcome, double?> risk) =>
                Math.Sqrt(outcomes.Average(one => Math.Pow(risk(one)!.Value - one.Truth, 2)));
            double Covered(Func<Outcome, Risk> risk) =>
                outcomes.Average(one => risk(one).Lower <= one.Truth && one.Truth <= risk(one).Upper ? 100 : 0);

            double error = Error(one => one.Allowing.Probability);
            Console.WriteLine(
                $"{scene.Name,-26}{error,8:F4}{error / Error(one => one.PlugIn),12:F2}"
                    + $"{error / Error(one => one.Paper.Probability),12:F2}"
                    + $"{Covered(one => one.Allowing),7:F0}%{Covered(one => one.Paper),13:F0}%"
            );
        }

        return Task.CompletedTask;
    }

    // Over the states with none, the last, and the last two components out, as far as these leave the system running.
    private static Outcome[] Measure(Scene scene)
    {
        int components = scene.Multipliers.Length,
            failsAt = scene.Multipliers[0].Length;
        Fleet fleet = new Fleet("fleet", [.. Enumerable.Range(1, components).Select(number => $"c{number}")], failsAt)
        {
            Multipliers = scene.Multipliers,
            OrderRestricted = scene.OrderRestricted,
            Alerts = new() { Horizon = Horizon },
        }.InElapsedTime();
        IReadOnlyList<Baseline> baselines = fleet.BaselinesAt(BaselineFit.None);
        SystemState[] states =
        [
            .. Enumerable
                .Range(0, Math.Min(3, failsAt))
                .Select(count => new SystemState(
                    fleet.Design,
                    Phase.Running,
                    Instant.Epoch,
                    [.. Enumerable.Range(components - count, count).Select(component => (byte)component)],
                    []
                )),
        ];
        double[] truths = Array.ConvertAll(states, state => Risk(scene.Multipliers, state.OutSet.Mask, Horizon));

        return [.. Replicates.AsParallel().AsOrdered().SelectMany(OutcomesOf)];

        IEnumerable<Outcome> OutcomesOf(int seed)
        {
            FleetHistory history = new FleetSimulator(fleet, scene.Systems, seed)
            {
                ObservationTime = scene.ObservationTime,
                RepairTime = scene.RepairTime,
            }.History();
            TallyTable tallies = history.Tally(baselines);
            var effects = EffectsModel.Fit(history, BaselineFit.None, default);
            var allowing = Forecaster.Create(fleet, baselines, tallies, effects);
            var paper = Forecaster.Create(fleet, baselines, tallies);

            // The first system lends its record and its ages.
            SystemHealth health = new Profiler(fleet, baselines, effects).HealthOf(
                history.Systems.First(),
                history.AsOf
            );
            double[][] plugIn = Table(components, failsAt, (component, level) => tallies[component, level].Rate ?? 0);
            return states.Zip(truths, (state, truth) =>
                new Outcome(
                    truth,
                    allowing.Forecast(state, Instant.Epoch, health)!,
                    paper.Forecast(state, Instant.Epoch)!,
                    Risk(plugIn, state.OutSet.Mask, Horizon)
                )
            );
        }
    }

    // By small implicit steps through every set of components: nothing in common with the solver being measured.
    private static double Risk(double[][] multipliers, ulong outMask, double horizon)
    {
        const int Steps = 1000;
        double[] risk = new double[1 << multipliers.Length];
        for (int step = 0; step < Steps; step++)
        {
            for (int set = risk.Length - 1; set >= 0; set--)
            {
                int level = int.PopCount(set);
                (double sum, double weight) = (level < multipliers[0].Length ? risk[set] : 1, 1);
                for (int component = 0; component < multipliers.Length && level < multipliers[0].Length; component++)
                {
                    double rate = (set >> component & 1) == 0 ? multipliers[component][level] * horizon / Steps : 0;
                    (sum, weight) = (sum + (rate * risk[set | (1 << component)]), weight + rate);
                }

                risk[set] = sum / weight;
            }
        }

        return risk[outMask];
    }

    private static double[][] Table(int components, int levels, Func<int, int, double> multiplier) =>
        [
            .. Enumerable
                .Range(0, components)
                .Select(component =>
                    Enumerable.Range(0, levels).Select(level => multiplier(component, level)).ToArray()
                ),
        ];

    private sealed record Outcome(double Truth, Risk Allowing, Risk Paper, double PlugIn);

    /// <summary>By default ten systems, each watched from new until it is down.</summary>
    private sealed record Scene(string Name, double[][] Multipliers)
    {
        public int Systems { get; init; } = 10;

        public double? ObservationTime { get; init; }

        public double? RepairTime { get; init; }

        public bool OrderRestricted { get; init; } = true;
    }
}

using System.Text.RegularExpressions;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Benchmarks.Effects;

/// <summary>
/// Six turbines as one system, which storms stop too far apart for the default <c>together</c>. Each log is analysed
/// with the default, and again with the window that the verdict advises.
/// </summary>
internal static partial class StormBenchmark
{
    private const int FirstSeed = 5001;
    private const int Seeds = 40;
    private const double Year = 8766;

    private static readonly Farm[] Farms =
    [
        new(Ratio: 1, StormsPerYear: 20, StormHours: 0.5),
        new(Ratio: 1, StormsPerYear: 20, StormHours: 3),
        new(Ratio: 1, StormsPerYear: 20, StormHours: 10),
        new(Ratio: 1, StormsPerYear: 4, StormHours: 3),
        new(Ratio: 3, StormsPerYear: 20, StormHours: 3),
        new(Ratio: 3, StormsPerYear: 0, StormHours: 0),
    ];

    public static Task RunAsync()
    {
        Console.WriteLine($"{Seeds} seeds a row. The last two columns are after the advice, where any was given.");
        Console.WriteLine(
            $"{"truth",5}{"storms a year",15}{"hours",7}{"claims",8}{"ratio",7}{"advised",9}{"claims",8}{"ratio",7}"
        );
        foreach (Farm farm in Farms)
        {
            FleetHistory[] logs = [.. Enumerable.Range(FirstSeed, Seeds).Select(farm.History)];
            Result[] first = Array.ConvertAll(logs, Result.Of);
            Result[] second = [.. logs.Zip(first, AfterAdvice)];
            Console.WriteLine(
                $"{farm.Ratio,5}{farm.StormsPerYear,15}{farm.StormHours,7}{Summary(first)}"
                    + $"{first.Count(result => result.Advice is not null),9}{Summary(second)}"
            );
        }

        return Task.CompletedTask;
    }

    private static Result AfterAdvice(FleetHistory log, Result first) =>
        first.Advice is { } window
            ? Result.Of(log with { Fleet = log.Fleet with { Effects = new() { Together = window } } })
            : first;

    private static string Summary(Result[] results) =>
        $"{results.Count(result => result.Claims),8}"
        + $"{Math.Exp(results.Select(result => result.Ratio).OfType<double>().Average(Math.Log)),7:F2}";

    [GeneratedRegex(@"Set together: (\d+)([hd])")]
    private static partial Regex AdvicePattern();

    /// <param name="Ratio">The true hazard with any turbine out over that with none.</param>
    private sealed record Farm(double Ratio, double StormsPerYear, double StormHours)
    {
        private const double OwnRate = 15 / Year;

        public FleetHistory History(int seed)
        {
            double[] multipliers = [OwnRate, .. Enumerable.Repeat(Ratio * OwnRate, 5)];
            var fleet = new Fleet("farm", [.. Enumerable.Range(1, 6).Select(n => $"t{n}")], failsAt: 6)
            {
                Multipliers = [.. Enumerable.Repeat(multipliers, 6)],
            };
            return new FleetSimulator(fleet, Systems: 1, seed)
            {
                ObservationTime = 2 * Year,
                RepairTime = 24,
                Effects = new()
                {
                    ShockTime = StormsPerYear > 0 ? Year / StormsPerYear : null,
                    ShockLength = StormHours,
                },
            }.History();
        }
    }

    private sealed record Result(double? Ratio, string Answer)
    {
        public bool Claims => Answer.Split(':')[0] is "Yes" or "Probably";

        public TimeSpan? Advice =>
            AdvicePattern().Match(Answer) is { Success: true, Groups: [_, var number, var unit] }
                ? TimeSpan.FromHours(int.Parse(number.ValueSpan, provider: null) * (unit.Value == "d" ? 24 : 1))
                : null;

        public static Result Of(FleetHistory history)
        {
            FleetAnalysis analysis = FleetAnalysis.Run(history, BaselineFit.None, new(Replicates: 1), default);
            Verdict verdict = analysis.Verdicts.Single(verdict => verdict.Topic == VerdictTopic.LoadSharing);
            return new(analysis.Effects!.LoadSharing.Ratio, verdict.Answer);
        }
    }
}

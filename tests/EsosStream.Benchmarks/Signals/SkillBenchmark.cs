using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Backtesting;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Signals;

/// <summary>
/// The share of log loss that readings and warnings save against one rate for the fleet, beside scikit-learn's boosted
/// trees.
/// </summary>
/// <remarks>
/// PDM_FOLDER holds the predictive-maintenance sample, which belongs to others. SIGNAL_FLEETS picks the rows whose names
/// hold it.
/// </remarks>
internal static class SkillBenchmark
{
    public static async Task RunAsync()
    {
        int[] seeds = Seeds.From(3001, 3);
        string folder = Environment.GetEnvironmentVariable("PDM_FOLDER") ?? Repository.PathOf("../shared/real");
        bool hasSample = File.Exists(Path.Join(folder, "SYNTHETIC_PdM_errors.csv"));
        (string Name, IEnumerable<FleetHistory> Logs)[] rows =
        [
            ("defects", seeds.Select(seed => SignalFleets.WithDefects(SignalFleets.Plain, seed))),
            (
                "defects, logged a day late",
                seeds.Select(seed => SignalFleets.WithDefects(SignalFleets.Plain with { LoggedLate = 24 }, seed))
            ),
            (
                "defects, useless signals",
                seeds.Select(seed => SignalFleets.WithDefects(SignalFleets.Plain with { Show = false }, seed))
            ),
            (
                "defects, 15 parts",
                seeds.SelectMany(
                    seed => Enumerable.Range(0, 4),
                    (seed, more) => SignalFleets.WithDefects(SignalFleets.Plain, seed + (100 * more), parts: 15)
                )
            ),
            (
                "50 parts, 60 useless signals too",
                seeds.Select(seed =>
                    SignalFleets.AmongNoise(SignalFleets.WithDefects(SignalFleets.Plain, seed, parts: 50), seed)
                )
            ),
            (
                "50 parts, only useless signals",
                seeds.Select(seed =>
                    SignalFleets.AmongNoise(
                        SignalFleets.WithDefects(SignalFleets.Plain with { Show = false }, seed, parts: 50),
                        seed
                    )
                )
            ),
            ("engines with 21 sensors", seeds.Select(seed => SignalFleets.Engines(seed, areReplaced: true))),
            ("engines that each run once", seeds.Select(seed => SignalFleets.Engines(seed, areReplaced: false))),
            (
                "predictive-maintenance sample",
                (hasSample ? [folder] : Array.Empty<string>()).Select(SignalFleets.MaintenanceSample)
            ),
        ];
        Console.WriteLine(
            $"{"log loss saved",-34}{"ours",8}{"without",9}{"trees",8}{"ours/trees",12}{"forecast/observed",19}"
        );
        foreach ((string name, IEnumerable<FleetHistory> logs) in rows.Where(row => IsWanted(row.Name)))
        {
            Losses sum = default;
            foreach (FleetHistory log in logs)
            {
                sum += await Contest.RunAsync(log, SignalFleets.Start);
            }

            double Saved(double loss) => 1 - (loss / sum.Average);
            string share = Saved(sum.Rival) > 0.01 ? $"{Saved(sum.Ours) / Saved(sum.Rival):F2}" : "";
            Console.WriteLine(
                sum == default
                    ? $"{name,-34}not run: PDM_FOLDER must name the folder of its files"
                    : $"{name,-34}{Saved(sum.Ours),8:P1}{Saved(sum.Without),9:P1}{Saved(sum.Rival),8:P1}{share,12}{sum.Forecast / sum.Observed,19:F2}"
            );
        }

        foreach (int seed in seeds.Where(_ => IsWanted("pairs")))
        {
            FleetHistory pairs = SignalFleets.WithDefects(SignalFleets.Plain, seed, loadRatio: 2.5);
            LoadSharingEffect load = FleetFit
                .Analyse(pairs, new(Replicates: 100), CancellationToken.None)
                .Analysis.Effects!.LoadSharing;
            RepairScore score = Backtest.Run(pairs, [], _ => { }, CancellationToken.None).WithRepairs!;
            Console.WriteLine(
                $"pairs whose load ratio is 2.5, and whose vibration rises under load: ratio {load.Ratio:F2} "
                    + $"({load.Lower:F2} to {load.Upper:F2}); outages forecast/observed {score.Expected / score.Outages:F2}"
            );
        }
    }

    private static bool IsWanted(string row) =>
        row.Contains(Environment.GetEnvironmentVariable("SIGNAL_FLEETS") ?? "", StringComparison.Ordinal);
}

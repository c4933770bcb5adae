using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using EsosStream.Statistics.Simulation;
using EsosStream.Statistics.Studies;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Studies;

/// <summary>
/// <c>study null</c> for 25 2-out-of-3 systems, beside the same simulation in NumPy. Each figure is the best of three.
/// </summary>
internal static class StudyNullBenchmark
{
    private const int Rounds = 3;
    private const int Systems = 25;
    private const int Few = 1_000_000;
    private const int Many = 20_000_000;

    public static async Task RunAsync()
    {
        using var directory = new TemporaryDirectory();
        string fleets = directory.Write("fleets.yaml", "fleets: [{name: f, components: [a, b, c], failsAt: 2}]");
        (string Name, int Replicates, Func<Task<Timing>> Run)[] contenders =
        [
            ("NumPy, without start-up", Few, NumPyAsync),
            ("esos study null, the whole process", Many, () => CommandAsync(fleets)),
            ("the kernel, on all cores", Few, () => Task.FromResult(Kernel(threads: -1))),
            ("the kernel, on one thread", Few, () => Task.FromResult(Kernel(threads: 1))),
        ];

        double? reference = null;
        foreach ((string name, int replicates, Func<Task<Timing>> run) in contenders)
        {
            List<Timing> rounds = [];
            while (rounds.Count < Rounds)
            {
                rounds.Add(await run());
            }

            double rate = replicates / rounds.Min(round => round.Seconds);
            reference ??= rate;
            Console.WriteLine(
                $"{name,-36}{rate,12:N0} replicates/s {rate / reference,6:F1} times NumPy   "
                    + $"95% point {rounds[0].Quantile:F2}"
            );
        }
    }

    private static async Task<Timing> NumPyAsync()
    {
        string script = Repository.PathOf("tests/EsosStream.Benchmarks/Studies/study_null.py");
        string printed = await ChildProcess.OutputAsync(
            new("/usr/bin/python3", [script, "3", "2", $"{Systems}", $"{Few}"])
        );
        double[] figures = [.. printed.Split(' ').Select(figure => double.Parse(figure, CultureInfo.InvariantCulture))];
        return new(figures[0], figures[2]);
    }

    private static async Task<Timing> CommandAsync(string fleets)
    {
        var clock = Stopwatch.StartNew();
        string printed = await ChildProcess.OutputAsync(
            EsosProcess.Command(
                "study",
                "null",
                "--fleets",
                fleets,
                "--systems",
                $"{Systems}",
                "--replicates",
                $"{Many}",
                "--format",
                "json"
            )
        );
        return new(
            clock.Elapsed.TotalSeconds,
            JsonElement.Parse(printed).GetProperty("quantiles").GetProperty("0.95").GetDouble()
        );
    }

    private static Timing Kernel(int threads)
    {
        var clock = Stopwatch.StartNew();
        NullStudy study = NullStudy.Run(
            new(
                [
                    [1, 1],
                    [1, 1],
                    [1, 1],
                ],
                Systems
            ),
            new MonteCarlo(Few, Seed: 1) { Threads = threads }
        );
        return new(clock.Elapsed.TotalSeconds, study.Quantiles["0.95"]);
    }

    private readonly record struct Timing(double Seconds, double Quantile);
}

using System.Diagnostics;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Forecasts;

/// <summary>The whole <c>esos backtest</c> process on systems of 64 components, beside those of 6 that fail as often.</summary>
internal static class BacktestWidth
{
    public static async Task RunAsync()
    {
        double narrow = await SecondsAsync(components: 6);
        double wide = await SecondsAsync(components: 64);
        Console.WriteLine(
            $"esos backtest, a year of 20 systems: {narrow:F1} s with 6 components, and {wide:F1} s with 64; "
                + $"ratio {wide / narrow:F1}, and the target is at most 11"
        );
    }

    private static async Task<double> SecondsAsync(int components)
    {
        using var folder = new TemporaryDirectory();
        string names = string.Join(", ", Enumerable.Range(1, components).Select(number => $"c{number}"));
        string fleets = folder.Write(
            "fleets.yaml",
            $"fleets: [{{name: racks, components: [{names}], failsAt: 3, clock: event, "
                + "baseline: {family: exponential, rate: 5e-5}}]"
        );
        string[] plant = ["--systems=20", "--duration=365d", "--repair-time=48h", "--spread=0.5"];
        string log = folder.Write("events.jsonl", await OutputOfAsync(["simulate", "--fleets", fleets, .. plant]));

        long start = Stopwatch.GetTimestamp();
        await OutputOfAsync(["backtest", log, "--fleets", fleets, "--format=json"]);
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private static async Task<string> OutputOfAsync(string[] arguments)
    {
        ProcessResult result = await EsosProcess.RunAsync(arguments);
        return result.ExitCode == 0 ? result.Output : throw new InvalidOperationException(result.Error);
    }
}

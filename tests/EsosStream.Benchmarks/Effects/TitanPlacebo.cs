using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Effects;

/// <summary>
/// Real failures, in systems whose components cannot share a load: the bounds of the ratio should hold 1.
/// </summary>
/// <remarks>The data belong to others, so they are read from outside the checkout. TITAN_CSV gives the path.</remarks>
internal static class TitanPlacebo
{
    private const string UsualPath = "../shared/real/titan_gc_full_column0.csv";
    private const int Seeds = 100;
    private const int SeedsShown = 8;

    public static Task RunAsync()
    {
        string path = Path.GetFullPath(Environment.GetEnvironmentVariable("TITAN_CSV") ?? Repository.PathOf(UsualPath));
        if (File.Exists(path))
        {
            Show(new TitanColumn(path));
        }
        else
        {
            Console.WriteLine(
                $"Not run: {path} is missing. Save the header and the rows of cabinets c0-* from data/gc_full.csv "
                    + "of github.com/olcf/TitanGPULife, and name that file in TITAN_CSV."
            );
        }

        return Task.CompletedTask;
    }

    private static void Show(TitanColumn column)
    {
        Console.WriteLine("GPU lifetimes of the Titan supercomputer, by Ostrouchov et al. (SC20).");
        Console.WriteLine($"{"blades",-12}{"raw",6}{"ratio",7}{"95% bounds",16}  verdict");
        Result real = Result.Of(column.Real());
        Result[] placebos = [.. Enumerable.Range(1, Seeds).Select(seed => Result.Of(column.Placebo(seed)))];
        real.Show("real");
        for (int index = 0; index < SeedsShown; index++)
        {
            placebos[index].Show($"placebo {index + 1}");
        }

        double Mean(Func<LoadSharingEffect, double?> ratio) =>
            Math.Exp(placebos.Select(placebo => ratio(placebo.Load)).OfType<double>().Average(Math.Log));

        Console.WriteLine(
            $"Of {Seeds} placebos, the bounds hold 1 in {placebos.Count(placebo => placebo.HoldsOne)}, and "
                + $"{placebos.Count(placebo => placebo.Claims)} claim load sharing. The geometric mean of the ratio is "
                + $"{Mean(load => load.Ratio):F2}, and of the raw one {Mean(load => load.Raw):F2}."
        );
        Console.WriteLine($"The real blades: {real.Answer}");
    }

    private sealed record Result(LoadSharingEffect Load, string Answer)
    {
        public bool HoldsOne => Load is { Lower: <= 1, Upper: >= 1 };

        public bool Claims => Opening is "Yes" or "Probably";

        private string Opening => Answer.Split(':')[0];

        public static Result Of(FleetHistory history)
        {
            FleetAnalysis analysis = FleetAnalysis.Run(history, BaselineFit.None, new(Replicates: 1), default);
            Verdict verdict = analysis.Verdicts.Single(verdict => verdict.Topic == VerdictTopic.LoadSharing);
            return new(analysis.Effects!.LoadSharing, verdict.Answer);
        }

        public void Show(string name) =>
            Console.WriteLine(
                $"{name,-12}{Load.Raw,6:F2}{Load.Ratio,7:F2}{$"{Load.Lower:F2} to {Load.Upper:F2}",16}  {Opening}"
            );
    }
}

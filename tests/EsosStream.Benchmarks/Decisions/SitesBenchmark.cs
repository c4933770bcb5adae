using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Sites;
using EsosStream.Testing.Answers;

namespace EsosStream.Benchmarks.Decisions;

/// <summary>How long a site of 200 members takes to forecast, and the sites' rows of the table of answers.</summary>
internal static class SitesBenchmark
{
    private const int Members = 200;

    public static Task RunAsync()
    {
        Need groups = Need.Group(
            Members / 4,
            [.. Enumerable.Range(0, Members).Chunk(4).Select(group => TrueSite.Vote(3, group))]
        );
        Time("50 groups of 3 of 4, from 5 fleets", groups, fleets: 5);
        Time("50 groups of 3 of 4, each member unlike the others", groups, fleets: Members);
        Time("190 of 200, from 5 fleets", TrueSite.Vote(190, [.. Enumerable.Range(0, Members)]), fleets: 5);
        foreach (TrueSite kind in TrueSite.Kinds)
        {
            Answer[] answers = SiteAnswers.Ask(kind, runs: 200_000, seed: 5000);
            Console.WriteLine(
                $"{kind.Name}: {string.Join("; ", answers.Select(one => $"{one.Question} {one.Given / one.Truth:F2}"))}"
            );
        }

        return Task.CompletedTask;
    }

    /// <summary>How often a site's bounds hold, where each member's fleet has had a few dozen failures.</summary>
    public static Task BoundsAsync()
    {
        foreach (TrueSite kind in Rows.Chosen(TrueSite.Kinds, kind => kind.Name))
        {
            double[] truths = SiteAnswers.Truths(kind, runs: 50_000, seed: 5000);
            AnswersBenchmark.Print(
                kind.Name,
                Seeds.From(5000, 200).AsParallel().SelectMany(seed => SiteAnswers.AskOfLogs(kind, truths, seed))
            );
        }

        return Task.CompletedTask;
    }

    // In milliseconds, once the code has been compiled.
    private static double ProcessorTime(Action work)
    {
        const int Runs = 20;
        TimeSpan start = default;
        for (int run = -Runs; run < Runs; run++)
        {
            start = run == 0 ? Environment.CpuUsage.TotalTime : start;
            work();
        }

        return (Environment.CpuUsage.TotalTime - start).TotalMilliseconds / Runs;
    }

    private static void Time(string what, Need needs, int fleets)
    {
        Site site = SiteAnswers.SiteOf(needs, Members) with
        {
            Members = [.. Enumerable.Range(0, Members).Select(one => new SiteMember($"f{one % fleets}", $"m{one}"))],
        };
        FittedModel[] models =
        [
            .. Enumerable
                .Range(0, fleets)
                .Select(one => SiteAnswers.ModelOf(new("pair", [5000 + one, 7000], FailsAt: 2), failures: 20)),
        ];
        MemberState[] members =
        [
            .. Enumerable
                .Range(0, Members)
                .Select(one =>
                    SiteAnswers.MemberOf(
                        models[one % fleets],
                        one % 21 == 0 ? [new Event(new(1), EventType.Failed, 0)] : []
                    )
                ),
        ];
        double whole = ProcessorTime(() => SiteReport.Of(new(site, members, new(1))));
        double brief = ProcessorTime(() => new SiteForecast(site, members, new(1)).ForAlerts());
        Console.WriteLine(
            $"{what}: {whole:F0} ms with repairs and cuts, {brief:F1} ms for the risk without repairs alone"
        );
    }
}

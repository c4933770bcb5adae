using EsosStream.Monitoring.Fleets;
using EsosStream.Testing.Answers;

namespace EsosStream.Benchmarks.Decisions;

/// <summary>How many healthy systems of 200 new plants are ever in alert, with and without the rule on evidence.</summary>
internal static class FirstWeekBenchmark
{
    public static Task RunAsync()
    {
        foreach (AlertEvidence evidence in Enum.GetValues<AlertEvidence>())
        {
            FirstWeek[] weeks = [.. Seeds.From(7000, 200).AsParallel().Select(seed => FirstWeek.Of(seed, evidence))];
            Console.WriteLine(
                $"evidence {evidence}: {weeks.Sum(week => week.InAlert)} of {weeks.Sum(week => week.Systems)} healthy systems in alert, "
                    + $"in {weeks.Count(week => week.InAlert > 0)} plants; "
                    + $"RedundancyLost in {weeks.Sum(week => week.Announced)} of {weeks.Sum(week => week.Lost)} degraded states"
            );
        }

        return Task.CompletedTask;
    }
}

using EsosStream.Testing.Answers;

namespace EsosStream.Benchmarks.Decisions;

/// <summary>The table of answers on many short logs: each answer over the truth, and how often its bounds hold.</summary>
internal static class AnswersBenchmark
{
    public static Task RunAsync()
    {
        foreach (TruePlant kind in Rows.Chosen(TruePlant.Kinds, kind => kind.Name))
        {
            Print(
                kind.Name,
                Seeds
                    .From(5000, 200)
                    .AsParallel()
                    .SelectMany(seed =>
                        new AnswerTable(new(kind, systems: 16, hours: 12_000, seed), runs: 10_000, seed + 1).Ask(
                            systems: 2
                        )
                    )
            );
        }

        return Task.CompletedTask;
    }

    public static void Print(string kind, IEnumerable<Answer> answers)
    {
        Console.WriteLine(kind);
        foreach (IGrouping<string, Answer> row in answers.GroupBy(answer => answer.Question))
        {
            double ratio = row.Sum(answer => answer.Given) / row.Sum(answer => answer.Truth);
            Console.WriteLine(
                $"  {row.Key,-22} {ratio:F2} of the truth {row.Average(answer => answer.Held):'  bounds hold '0%}"
                    + $"{row.Select(answer => answer.Width).Order().ElementAt(row.Count() / 2):'  median width '0.00}"
            );
        }
    }
}

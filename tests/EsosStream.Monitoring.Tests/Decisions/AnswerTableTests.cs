using EsosStream.Testing.Answers;

namespace EsosStream.Monitoring.Tests.Decisions;

/// <summary>Every answer on every kind of plant, against a simulator that shares no code with the solvers.</summary>
public sealed class AnswerTableTests
{
    public static TheoryData<string> Kinds => [.. TruePlant.Kinds.Select(kind => kind.Name)];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_answer_is_within_a_quarter_of_the_truth(string kind)
    {
        var plant = new LoggedPlant(
            TruePlant.Kinds.Single(one => one.Name == kind),
            systems: 24,
            hours: 60_000,
            seed: 1
        );

        Answer[] answers = new AnswerTable(plant, runs: 2000, seed: 2).Ask(systems: 8);

        (string Question, double Ratio)[] ratios =
        [
            .. answers.GroupBy(
                one => one.Question,
                (question, all) => (question, all.Sum(one => one.Given) / all.Sum(one => one.Truth))
            ),
        ];
        TestContext.Current.TestOutputHelper?.WriteLine(
            string.Join("; ", ratios.Select(one => $"{one.Question} {one.Ratio:0.00}"))
        );
        Assert.All(ratios, one => Assert.InRange(one.Ratio, 0.8, 1.25));
    }
}

using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Tests.Records;

public class FormulaTests
{
    [Theory]
    [InlineData("a / 60", "90", "1.5")]
    [InlineData("a / 60", "1.200,0", "20")]
    [InlineData("(a >> 3) & 1", "4107", "1")]
    [InlineData("concat('ST', a, '/', a + 1)", "007", "ST007/8")]
    [InlineData("number(a)", "-1,5 m3/h", "-1.5")]
    [InlineData("number(a)", "1\u00a0200 kW", "1200")]
    [InlineData("if(a == 'trip', 1, 0)", "TRIP", "1")]
    [InlineData("round(a, 0) > 2", "2.5", "true")]
    [InlineData("if(a > 5, 1, 0)", "n/a", "")]
    [InlineData("a ?? 4", "", "4")]
    public void It_gives_what_one_would_work_out_by_hand(string formula, string a, string result) =>
        Assert.Equal((result, null), Evaluate(formula, a) is var found ? (found.Text, found.Fault) : default);

    [Theory]
    [InlineData("a / 0", "1")]
    [InlineData("a * 2", "many")]
    [InlineData("a * 2", "1,234")]
    [InlineData("a * a", "9000000000000")]
    [InlineData("bit(a, 3)", "2.5")]
    [InlineData("date(2025, 2, a)", "30")]
    [InlineData("number(a)", "off")]
    [InlineData("number(a)", "#DIV/0!")]
    [InlineData("number(a)", "1:30")]
    public void What_has_no_result_is_rejected_with_its_inputs(string formula, string a)
    {
        (string[] events, var rejections) = Sample.Message(
            $$"""{"system":"x","component":"a","time":"2026-01-01","a":"{{a}}"}""",
            Sample.Pumps($"input: {{compute: {{duration: '{formula}'}}}}")
        );
        Assert.Empty(events);
        Assert.StartsWith(
            $"duration: its formula has no result for a = '{a}'",
            Assert.Single(rejections).Reason,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("compute: {age: '9999999!'}", "no bound")]
    [InlineData("compute: {age: 'a ** a'}", "no bound")]
    [InlineData("compute: {age: 'a like b'}", "no bound")]
    [InlineData("compute: {age: 'sqrt(a)'}", "no function 'sqrt'")]
    [InlineData("compute: {age: 'a.b'}", "square brackets")]
    [InlineData("compute: {age: [a]}", "in quotes")]
    [InlineData("compute: {age: a}, fields: {age: b}", "given twice")]
    [InlineData("tags: {match: a, compute: 'bit(word, 1)', values: {0: idled, 1: engaged}}", "the sample's value")]
    public void One_that_could_not_work_or_could_run_long_is_refused(string keys, string why) =>
        Assert.Contains(
            why,
            Assert.Throws<InputException>(() => Sample.Pumps($"input: {{{keys}}}")).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void Its_inputs_settle_the_decimal_mark_of_a_file() =>
        Assert.Equal(
            ["x failed a 0", "x repaired a 20", "x failed b 0", "x repaired b 0.025"],
            Sample
                .File(
                    "system|component|time|mins\nx|a|0|1.200\nx|b|0|1,5",
                    Sample.Pumps("input: {compute: {duration: mins / 60}}")
                )
                .Clean
        );

    [Theory(Timeout = 60_000)]
    [InlineData("(", ")")]
    [InlineData("abs(", ")")]
    [InlineData("(", "??1)")]
    [InlineData("max(", ",1)")]
    [InlineData("(", "*1)")]
    [InlineData("(", "|0)")]
    public Task The_deepest_that_fits_the_limit_is_worked_out(string before, string after) =>
        Task.Run(() =>
        {
            string Nested(int depth) =>
                $"{string.Concat(Enumerable.Repeat(before, depth))}a{string.Concat(Enumerable.Repeat(after, depth))}";
            int most = 399 / (before.Length + after.Length);
            Assert.Equal("7", Evaluate(Nested(most), "7").Text);
            Assert.Contains("400 characters", Formula.Fault(Nested(most + 1)), StringComparison.Ordinal);
        });

    [Fact]
    public void Any_text_is_refused_or_gives_a_result_or_a_reason()
    {
        string[] pieces =
            "a a 1 0 2.5 'x' null true + - * / % & | ^ << >> ~ ! == > ?? ? : ( ) ( ) , in if( abs( round( min( bit( date( concat( number( #2025-01-01#".Split(
                ' '
            );
        var random = new Random(3);
        int worked = 0;
        for (int trial = 0; trial < Fuzzing.Trials(10_000); trial++)
        {
            string text = string.Join(' ', random.GetItems(pieces, random.Next(1, 7)));
            if (Formula.Fault(text) is null)
            {
                Exception? thrown = Xunit.Record.Exception(() =>
                    Evaluate(text, random.GetItems(["-3", "x", "", "1e308", "true"], 1)[0])
                );
                Assert.True(thrown is null, $"{text}: {thrown}");
                worked++;
            }
        }

        Assert.InRange(worked, Fuzzing.Trials(250), Fuzzing.Trials(5000));
    }

    private static Operand Evaluate(string text, string a)
    {
        var formula = new Formula(text);
        return formula.Evaluate(
            [.. formula.Inputs.Select(_ => new Operand(a.Length == 0 ? CellKind.Empty : CellKind.Text, a))],
            Conventions.OfMessages
        );
    }
}

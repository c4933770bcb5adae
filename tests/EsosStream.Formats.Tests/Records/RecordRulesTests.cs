using System.Text;
using System.Text.RegularExpressions;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Tests.Records;

public class RecordRulesTests
{
    private const string Failure = "x failed a 2025-02-03T00:00:00";

    [Fact]
    public void A_filter_goes_before_everything_else()
    {
        Loaded loaded = Sample.File(
            "Place,time,Status\nWW-south-east-a,2025-02-03,stop\nWorkshop crane,never,Warning",
            Sample.Pumps("input: {split: {Place: 'WW-{system}-{component}'}, where: {Status: [Stop, Trip]}}")
        );
        Assert.Equal(["south-east failed a 2025-02-03T00:00:00"], loaded.Clean);
        Assert.Contains(new("nothing: input.where leaves them out", 1), loaded.Account.Outcomes);
    }

    [Fact]
    public void A_filter_can_look_at_what_a_split_yields() =>
        Assert.Equal(
            [Failure],
            Sample
                .File(
                    "tag,time\nx/a,2025-02-03\nx/valve,2025-02-04",
                    Sample.Pumps("input: {split: {tag: '{system}/{component}'}, where: {component: [a, b]}}")
                )
                .Clean
        );

    [Fact]
    public void A_filter_on_a_column_that_is_not_there_is_an_error() =>
        Assert.Contains(
            "there is no column 'Statsu'",
            Assert
                .Throws<InputException>(() =>
                    Sample.File(
                        "system,component,time,Status\nx,a,2025-02-03,Stop",
                        Sample.Pumps("input: {where: {Statsu: Stop}}")
                    )
                )
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_value_that_does_not_fit_its_pattern_is_rejected_by_name() =>
        Assert.StartsWith(
            "tag: 'crane' does not fit the pattern",
            Assert
                .Single(
                    Sample
                        .Message(
                            """{"tag":"crane","time":"2025-02-03"}""",
                            Sample.Pumps("input: {split: {tag: '{system}/{component}'}}")
                        )
                        .Rejections
                )
                .Reason,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_field_can_be_split_into_itself_and_another() =>
        Assert.Equal(
            [Failure],
            Sample
                .File(
                    "system,time\n7.x.a,2025-02-03",
                    Sample.Pumps("input: {split: {system: '{_}.{system}.{component}'}}")
                )
                .Clean
        );

    [Fact]
    public void A_split_agrees_with_a_greedy_regular_expression()
    {
        var random = new Random(14);
        string Word(int least, int most) => random.GetString("ab-", random.Next(least, most + 1));
        int matched = 0;
        for (int trial = 0; trial < 5000; trial++)
        {
            string[] literals = [Word(0, 1), Word(1, 2), Word(1, 2), Word(0, 1)];
            string value = Word(0, 14);
            Match expected = Regex.Match(value, $"^{string.Join("(.+)", literals)}$");
            var pattern = new SplitPattern(string.Join("{_}", literals));
            matched += expected.Success ? 1 : 0;
            for (int placeholder = 0; placeholder < 3; placeholder++)
            {
                bool fits = pattern.TryMatch(value, placeholder, out ReadOnlySpan<char> part);
                Assert.Equal(
                    expected.Success ? expected.Groups[placeholder + 1].Value : null,
                    fits ? part.ToString() : null
                );
            }
        }

        Assert.InRange(matched, 200, 4800);
    }

    [Fact]
    public void Each_file_is_read_by_its_own_mapping() =>
        Assert.Equal(
            [Failure, "2 replaced b 2025-02-04T00:00:00"],
            Sample
                .Files(
                    ["system,broke,time\nx,a,2025-02-03"u8.ToArray(), "part,on\nb,2025-02-04"u8.ToArray()],
                    Sample.Pumps(
                        "input: [{fields: {component: broke}}, "
                            + "{files: 'LOG?', split: {$file: 'log{system}'}, fields: {component: part, time: "
                            + "on}, constants: {type: replaced}}]"
                    )
                )
                .Clean
        );

    [Fact]
    public void A_file_belongs_to_the_fleet_that_claims_it()
    {
        FleetCatalog catalog = FleetFile.Parse(
            "fleets: [{name: fans, components: [a]}, {name: pumps, components: [a], input: {files: 'l*'}}]",
            "f.yaml"
        );
        Assert.Equal(
            "pumps",
            Assert.Single(Sample.File("system,component,time\nx,a,2025-02-03", catalog).Logs).Fleet.Name
        );
    }

    [Theory]
    [InlineData("trips", "failed")]
    [InlineData("jobs", "removed")]
    [InlineData("esos.events", "replaced")]
    public void Each_topic_is_read_by_its_own_mapping(string topic, string type) =>
        Assert.Equal(
            [$"x {type} a 2025-02-03T00:00:00"],
            Sample
                .Message(
                    """{"system":"x","component":"a","time":"2025-02-03"}""",
                    Sample.Pumps("input: [{topics: trips}, {topics: jobs, type: removed}, {type: replaced}]"),
                    new(Sample.Now) { Topic = topic }
                )
                .Events
        );

    [Fact]
    public void A_rejected_record_keeps_the_key_that_it_needs()
    {
        const string Input = "input: {split: {$key: '{system}/{component}'}, types: {%}}";
        var context = new MessageContext(Sample.Now) { Key = "x/a"u8.ToArray() };
        Rejection rejection = Assert.Single(
            Sample
                .Message("""{"type":"TRIP","time":"2025-02-03"}""", Sample.Pumps(Input.Replace("%", "")), context)
                .Rejections
        );
        Assert.Equal(
            [Failure],
            Sample.Message(rejection.Payload, Sample.Pumps(Input.Replace("%", "TRIP: failed"))).Events
        );
    }

    [Theory]
    [InlineData("""{"system":"x","d":{"log":[{"component":"a","time":"2025-02-03"}]},"items":[{"time":1}]}""")]
    [InlineData("""{"system":"x","d":{"log":{"component":"a","time":"2025-02-03"}}}""")]
    [InlineData("""{"system":"x","component":"a","time":"2025-02-03"}""")]
    public void Records_are_found_at_the_stated_path(string json)
    {
        FleetCatalog catalog = Sample.Pumps("input: {list: d.log}");
        Assert.Equal([Failure], Sample.Message(json, catalog).Events);
        Assert.Equal([Failure], Sample.File(Encoding.UTF8.GetBytes(json), catalog).Clean);
    }

    [Theory]
    [InlineData("{split: {t: '{system}{component}'}}", "needs some text between")]
    [InlineData("{split: {t: '{sytem}-x'}}", "did you mean 'system'")]
    [InlineData("{split: {t: '{system'}}", "pairs of braces")]
    [InlineData("{split: {t: {system}}}", "in quotes")]
    [InlineData("{split: {t: '{system}'}, constants: {system: x}}", "'system' is given twice")]
    [InlineData("{where: {t: []}}", "would keep no record")]
    [InlineData("{files: logs/*.csv}", "without its folder")]
    [InlineData("{assumedDuration: 0}", "above 0")]
    [InlineData("[{type: failed}, {type: removed}]", "only one mapping")]
    public void A_mapping_that_cannot_work_is_refused(string input, string cause)
    {
        string message = Assert.Throws<InputException>(() => Sample.Pumps($"input: {input}")).Message;
        Assert.StartsWith("fleets.yaml, line 1: fleets[0].input", message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
    }
}

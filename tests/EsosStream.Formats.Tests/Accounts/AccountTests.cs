using System.Text;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;

namespace EsosStream.Formats.Tests.Accounts;

public class AccountTests
{
    private const string Narrow = "fields: {tag: Tag, value: Value, time: Time}";
    private const string Bit = "{match: '{system}.{component}', values: {0: repaired, 1: failed}}";

    [Fact]
    public void Every_record_has_one_outcome_and_every_code_its_count()
    {
        Account account = Sample
            .File(
                "system,component,time,Code,State,Fitter\nx,a,1,TRIP,done,Al\nx,a,2,trip,done,\nx,a,3,RUN,done,\n"
                    + "x,a,4,Chat,done,\nx,a,5,TRIP,void,\nx,z,6,RUN,done,",
                Sample.Pumps(
                    "input: {fields: {type: Code}, where: {State: [done, open]}, "
                        + "types: {TRIP: failed, RUN: repaired, PM: removed, '*': ignore}}"
                )
            )
            .Account;

        Assert.Equal((6, 2, 1), (account.Records, account.Ignored, account.Rejected));
        Assert.Equal(
            [
                new("failed events", 2),
                new("repaired events", 1),
                new("nothing: input.where leaves them out", 1),
                new("nothing: their code or value means 'ignore'", 1),
                new("nothing: they were rejected", 1),
            ],
            account.Outcomes
        );
        Assert.Equal(
            ["TRIP failed 2", "RUN repaired 2", "Chat ignore 1", "done kept 5", "void left out 1"],
            account.Values.Select(seen => $"{seen.Value} {seen.Meaning} {seen.Count}")
        );
        Assert.Equal(["Fitter"], account.Unused);
        Assert.Equal(["'PM' (Code)", "'open' (where State)"], account.Unmatched);
        Assert.Empty(account.Warnings);
    }

    [Fact]
    public void The_pieces_of_a_long_file_add_up_and_endless_codes_take_bounded_room()
    {
        string log = string.Concat(
            Enumerable
                .Range(1, 40_000)
                .Select(n =>
                    $$"""{"system":"x","component":"a","time":{{n}},"code":"{{(n == 39_999 ? "TRIP" : $"E{n}")}}"}{{'\n'}}"""
                )
        );
        Account account = Sample
            .File(log, Sample.Pumps("input: {fields: {type: code}, types: {TRIP: failed, '*': ignore}}"))
            .Account;

        Assert.Equal((40_000, 39_999), (account.Values.Sum(seen => seen.Count), account.Ignored));
        Assert.InRange(account.Values.Count, 2, 25);
        Assert.Empty(account.Unmatched);
    }

    [Fact]
    public void A_topic_has_the_same_account()
    {
        var reader = new MessageReader(
            Sample.Pumps(
                $"input: {{topics: plc, fields: {{tag: Tag, value: Value, time: Time, quality: Q}}, tags: [{Bit}]}}"
            )
        );
        foreach ((string tag, int value) in ((string, int)[])[("x.a", 0), ("x.a", 1), ("x.a", 7), ("level", 3)])
        {
            string json = $$"""{"Tag":"{{tag}}","Value":{{value}},"Time":"2026-01-01","seq":1}""";
            reader.Read(Encoding.UTF8.GetBytes(json), new(Sample.Now) { Topic = "plc" }, [], []);
        }

        Account account = reader.AccountOf("plc");
        Assert.Equal([2, 1, 1], account.Outcomes.Select(outcome => outcome.Records));
        Assert.Contains(new("{system}.{component}", "1", "failed", 1), account.Values);
        Assert.Equal(["seq"], account.Unused);
        Assert.StartsWith("plc has no field 'Q'", Assert.Single(account.Warnings), StringComparison.Ordinal);
        Assert.StartsWith("plc: x.a: the value '7'", Assert.Single(account.Rejections), StringComparison.Ordinal);
        Assert.Equal(0, reader.AccountOf("esos.events").Records);
    }

    [Theory]
    // A mapped column that is absent, though one of the standard name is there.
    [InlineData(
        "fields: {tag: Tag, value: Value, time: Time, quality: Qual}, tags: " + Bit,
        "Tag,Time,Value,Quality\nx.a,1,1,Bad",
        "no column 'Qual'"
    )]
    [InlineData(
        "fields: {duration: Hours}",
        "system,component,type,time,duration\nx,a,failed,1,2",
        "no column 'Hours'"
    )]
    [InlineData("compute: {duration: 'Mins / 60'}", "system,component,type,time\nx,a,failed,1", "no column 'Mins'")]
    [InlineData(Narrow + ", tags: " + Bit, "Tag,Time,Value,Quality\nx.a,1,1,Bad", "'Quality' was not read")]
    // A rule that never fired.
    [InlineData(
        Narrow + ", tags: {match: '{system}.{component}', values: {bit 3: failed, '*': repaired}}",
        "Tag,Time,Value\nx.a,1,4107",
        "never meant failed, since nothing matched 'bit 3'"
    )]
    [InlineData(
        Narrow + ", tags: [{match: 'Trip/{system}/{component}', values: {0: repaired, 1: failed}}, " + Bit + "]",
        "Tag,Time,Value\nx.a,1,1",
        "no tag matched 'Trip/"
    )]
    [InlineData(
        "types: {TRIP: failed, '*': ignore}",
        "system,component,type,time\nx,a,TRIPPED,1\nx,a,repaired,2",
        "nothing matched 'TRIP'"
    )]
    [InlineData(Narrow + ", tags: " + Bit, "Tag,Time,Value\nx.a,1,1\nx.d,1,1", "line 3: 'x.d' matches an entry")]
    // Text under "*" among numbers.
    [InlineData(
        Narrow + ", tags: {match: '{system}.{component}', values: {'<=0.5': failed, '*': repaired}}",
        "Tag,Time,Value\nx.a,1,0\nx.a,2,0 A",
        "line 3: '0 A' is not a number"
    )]
    [InlineData(
        "types: {0: repaired, '*': failed}",
        "system,component,type,time\nx,a,0,1\nx,a,Configure,2",
        "line 3: 'Configure' is not a number"
    )]
    // A header that names another unit.
    [InlineData(
        "fields: {duration: Down (mins)}",
        "system,component,time,Down (mins)\nx,a,1,90",
        "compute: {duration: \"[Down (mins)] / 60\"}"
    )]
    [InlineData(
        "fields: {duration: 'length [d]'}",
        "system,component,time,length [d]\nx,a,1,2",
        "\"{length [d]} * 24\""
    )]
    [InlineData("fields: {age: AgeYears}", "system,type,time,AgeYears\nx,started,1,2", "names years")]
    // A quoted cell that holds whole records.
    [InlineData(
        "type: failed",
        "system,component,time,note\nx,a,1,\"worn\nx,b,2,ok\nx,c,3,seal 8\"",
        "line 2: a quoted cell runs on to line 4"
    )]
    [InlineData(
        "type: failed",
        "system,note,component,time\nx,\"worn,a,1\nx,seal 8\",b,2",
        "line 2: a quoted cell runs on to line 3"
    )]
    // Times that belong to other tags.
    [InlineData(
        "fields: {time: T1}, tags: " + Bit,
        "T1,x.a,x.b,T2,x.c\n2025-01-01,0,1,2025-02-01,1",
        "other time columns (T2)"
    )]
    // A gap in the samples, in any order.
    [InlineData(
        Narrow + ", tags: " + Bit,
        "Tag,Time,Value\nx.a,50,0\nx.a,1,1\nx.a,2,0\nx.a,3,0\nx.a,4,0\nx.a,5,0\nx.a,51,0",
        "gap in its samples from 5 to 50"
    )]
    public void What_is_implausible_is_a_warning(string input, string log, string warning) =>
        Assert.Contains(
            warning,
            Sample.File(log, Sample.Pumps($"input: {{{input}}}")).Warnings,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("fields: {duration: Down (h)}", "system,component,time,Down (h)\nx,a,1,90")]
    [InlineData("fields: {duration: Down (min)}", "system,component,time,Down (min)\nx,a,1,1:30")]
    [InlineData("type: failed", "system,component,time,note\nx,a,1,\"worn, bent,\nand cracked\"")]
    [InlineData(Narrow + ", tags: " + Bit, "Tag,Time,Value\nx.a,1,0\nx.a,2,1\nx.a,3,0\nx.a,4,1\nx.a,5,0\nx.a,900,1")]
    public void What_is_usual_is_none(string input, string log) =>
        Assert.Empty(Sample.File(log, Sample.Pumps($"input: {{{input}}}")).Account.Warnings);

    [Theory]
    [InlineData("since: 2025-01-01, systems: [{name: x, since: 2005-01-01}]", true)]
    [InlineData("since: 2005-01-01", true)]
    [InlineData("since: 2005-01-01, countFrom: 2025-01-01", false)]
    [InlineData("since: 2024-06-01", false)]
    public void Years_of_watching_before_the_first_event_are_a_warning(string keys, bool warns) =>
        Assert.Equal(
            warns,
            Sample
                .File("system,component,time\nx,a,2025-01-02\nx,b,2025-02-01", Sample.Pumps(keys))
                .Warnings.Contains("20.0 years count as free", StringComparison.Ordinal)
        );

    [Fact]
    public void A_header_that_names_another_zone_is_a_warning_whose_remedy_works()
    {
        const string Log = "system,component,Time (UTC)\nx,a,2025-01-02 06:00";
        const string Remedy = "compute: {time: \"concat([Time (UTC)], ' UTC')\"}";
        FleetCatalog InBerlin(string input) => Sample.Pumps($"timeZone: Europe/Berlin, input: {{{input}}}");

        Assert.Contains(
            Remedy,
            Sample.File(Log, InBerlin("fields: {time: Time (UTC)}")).Warnings,
            StringComparison.Ordinal
        );
        Assert.Equal(["x failed a 2025-01-02T06:00:00"], Sample.File(Log, InBerlin(Remedy)).Clean);
    }
}

using System.Text.Json;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Registers;
using EsosStream.Monitoring;
using Json.Schema;

namespace EsosStream.Formats.Tests;

public class SchemaTests
{
    private static readonly string FleetsText = File.ReadAllText(
        Path.Join(AppContext.BaseDirectory, "schemas/fleets.schema.json")
    );
    private static readonly string EventText = File.ReadAllText(
        Path.Join(AppContext.BaseDirectory, "schemas/event.schema.json")
    );
    private static readonly JsonSchema Fleets = JsonSchema.FromText(FleetsText);
    private static readonly JsonSchema Event = JsonSchema.FromText(EventText);

    [Fact]
    public void The_schemas_name_the_keys_and_words_that_the_readers_know()
    {
        JsonElement definitions = JsonElement.Parse(FleetsText).GetProperty("$defs");
        static IEnumerable<string> Keys(JsonElement schema) =>
            schema.GetProperty("properties").EnumerateObject().Select(key => key.Name);
        static IEnumerable<string?> Words(JsonElement schema) =>
            schema.GetProperty("enum").EnumerateArray().Select(word => word.GetString());

        Assert.Equal(FleetSection.Keys, Keys(definitions.GetProperty("fleet")));
        Assert.Equal(FleetSection.AlertKeys, Keys(definitions.GetProperty("alerts")));
        Assert.Equal(RegisterSection.Keys, Keys(definitions.GetProperty("register")));
        Assert.Equal(
            RegisterSection.Columns,
            Words(
                definitions
                    .GetProperty("register")
                    .GetProperty("properties")
                    .GetProperty("columns")
                    .GetProperty("propertyNames")
            )
        );
        Assert.Equal(SystemEntry.Keys, Keys(definitions.GetProperty("system")));
        Assert.Equal(SystemEntry.ChangeKeys, Keys(definitions.GetProperty("change")));
        Assert.Equal(InputSection.Keys, Keys(definitions.GetProperty("input")));
        Assert.Equal(
            FieldPaths.FieldNames.Append("readings"),
            Words(
                definitions
                    .GetProperty("input")
                    .GetProperty("properties")
                    .GetProperty("fields")
                    .GetProperty("propertyNames")
            )
        );
        Assert.Equal(EventTypes.Meanings, Words(definitions.GetProperty("meaning")));
        Assert.Equal(EventTypes.All, Words(JsonElement.Parse(EventText).GetProperty("properties").GetProperty("type")));
        Assert.Equal(
            BaselineSection.Parameters.Select(family => $"family {string.Join(' ', family.Value)} location"),
            definitions
                .GetProperty("baseline")
                .GetProperty("oneOf")
                .EnumerateArray()
                .Select(family => string.Join(' ', Keys(family)))
        );
    }

    [Theory]
    [InlineData(
        true,
        """ "failsAt":2,"timeUnit":"day","clock":"event","orderRestricted":false,"timeZone":"Asia/Tokyo" """
    )]
    [InlineData(true, """ "since":"2026-01-01","systems":["x",7],"multipliers":{"a":[1,2]} """)]
    [InlineData(
        true,
        """ "baseline":{"family":"weibull","shape":"fit","location":"fit"},"baselines":{"a":{"rate":2},"b":{"family":"pareto"}} """
    )]
    [InlineData(
        true,
        """ "baseline":{"family":"gamma","shape":2},"baselines":{"a":{"family":"lognormal","mu":-1,"sigma":1}} """
    )]
    [InlineData(
        true,
        """ "alerts":{"horizon":"3d","warning":0.1,"critical":1,"for":0,"silence":"1h30m","settle":"10 seconds"} """
    )]
    [InlineData(
        true,
        """ "input":{"fields":{"until":"End"},"types":{"0":"ignore"},"type":"replaced","timeFormat":"elapsed","clockChange":"later","topics":["t"]} """
    )]
    [InlineData(true, """ "since":0,"systems":["x",{"name":"y","attributes":{"site":"a","kw":7.5,"new":true}}] """)]
    [InlineData(false, """ "since":0,"systems":[{"attributes":{"kw":1}}] """)]
    [InlineData(false, """ "since":0,"systems":[{"name":"y","kw":1}] """)]
    [InlineData(false, """ "since":0,"systems":[{"name":"y","attributes":{"kw":null}}] """)]
    [InlineData(false, """ "colour":"red" """)]
    [InlineData(false, """ "failsAt":0 """)]
    [InlineData(false, """ "timeUnit":"week" """)]
    [InlineData(false, """ "systems":["x"] """)]
    [InlineData(false, """ "baseline":{"family":"weibull"} """)]
    [InlineData(false, """ "baseline":{"family":"gamma","shape":"fit"} """)]
    [InlineData(false, """ "baseline":{"rate":0} """)]
    [InlineData(false, """ "baselines":{"a":{"location":"fit"}} """)]
    [InlineData(false, """ "alerts":{"critical":20} """)]
    [InlineData(false, """ "alerts":{"for":5} """)]
    [InlineData(false, """ "multipliers":{"a":[1,-1]} """)]
    [InlineData(false, """ "input":{"fields":{"asset":"x"}} """)]
    [InlineData(false, """ "input":{"topics":["a b"]} """)]
    public void Schema_and_reader_agree_on_a_fleet_file(bool valid, string keys)
    {
        string text = $$"""{"fleets":[{"name":"p","components":["a","b"],{{keys}}}]}""";

        Assert.Equal(valid, Fleets.Evaluate(JsonElement.Parse(text)).IsValid);
        Assert.Equal(
            valid ? null : typeof(InputException),
            Xunit.Record.Exception(() => FleetFile.Parse(text, "f.json"))?.GetType()
        );
    }

    [Theory]
    [InlineData(true, """{"system":"x","component":"a","time":"2026-03-01T08:15:00Z","note":{}}""")]
    [InlineData(
        true,
        """{"fleet":"pumps","system":7,"type":"started","component":null,"time":1772352900000,"age":3.5}"""
    )]
    [InlineData(
        true,
        """{"system":"x","type":"removed","component":"a","time":"2026-03-01","until":"2026-03-02 10:00+0100","retracted":true,"mapped":true}"""
    )]
    [InlineData(true, """{"type":"heartbeat","time":"2026-03-01T08:15:00.123456789+05:30"}""")]
    [InlineData(false, """{"system":"x","time":"2026-03-01"}""")]
    [InlineData(false, """{"system":"x","component":"a"}""")]
    [InlineData(false, """{"type":"stopped","time":"2026-03-01"}""")]
    [InlineData(false, """{"system":"x","type":"exploded","component":"a","time":"2026-03-01"}""")]
    [InlineData(false, """{"system":"x\n","component":"a","time":"2026-03-01"}""")]
    [InlineData(false, """{"system":"x","component":"a","time":12}""")]
    [InlineData(false, """{"system":"x","type":"started","time":"2026-03-01","age":-1}""")]
    [InlineData(false, """{"system":"x","type":"started","time":"2026-03-01","until":"2026-03-02"}""")]
    public void Schema_and_reader_agree_on_an_event(bool valid, string json)
    {
        Assert.Equal(valid, Event.Evaluate(JsonElement.Parse(json)).IsValid);
        Assert.Equal(valid ? 0 : 1, Sample.Message(json).Rejections.Count);
    }
}

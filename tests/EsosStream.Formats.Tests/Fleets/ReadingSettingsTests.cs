using EsosStream.Formats.Fleets;

namespace EsosStream.Formats.Tests.Fleets;

public class ReadingSettingsTests
{
    [Theory]
    [InlineData("")]
    [InlineData("input: {}")]
    [InlineData("timeZone: utc, input: {clockChange: Reject, fields: {}, types: {}, topics: [], type: null}")]
    [InlineData("failsAt: 2, alerts: {warning: 0.01}")]
    public void Defaults_are_filled_in_and_other_settings_left_out(string keys) =>
        Assert.Equal(
            """{"timeZone":"UTC","fields":{},"types":{},"type":null,"timeFormat":null"""
                + ""","clockChange":"reject","topics":[]}""",
            Canonical(keys)
        );

    [Theory]
    [InlineData(
        "timeZone: Europe/Berlin, input: {fields: {system: id, age: h}, types: {B: failed, A: ignore}, "
            + "type: stopped, timeFormat: day-first, clockChange: later, topics: [y, x]}"
    )]
    [InlineData(
        "input: {topics: [x, y], clockChange: LATER, timeFormat: 'day-first', type: Stopped, # a comment\n"
            + "  types: {A: ignore,   B: Failed}, fields: {age: h, system: ' id '}}, timeZone: europe/berlin"
    )]
    public void Order_comments_and_spacing_do_not_count(string keys) =>
        Assert.Equal(
            """{"timeZone":"Europe/Berlin","fields":{"age":"h","system":"id"},"types":{"A":"ignore","B":"failed"}"""
                + ""","type":"stopped","timeFormat":"day-first","clockChange":"later","topics":["x","y"]}""",
            Canonical(keys)
        );

    [Fact]
    public void Every_key_of_the_input_section_is_there()
    {
        string settings = Canonical(
            "input: {schema: {date: Date}, files: a, list: b, where: {c: d}, split: {e: '{system}'}, constants: {age: 1}, "
                + "compute: {time: t}, assumedDuration: 1h, tags: {match: a, values: {0: idled, 1: engaged}}, lateness: 1h, good: 0}"
        );
        Assert.All(InputSection.Keys, key => Assert.Contains($"\"{key}\":", settings, StringComparison.Ordinal));
    }

    private static string Canonical(string keys)
    {
        FleetCatalog catalog = Sample.Pumps(keys);
        return catalog.ReadingSettingsOf(catalog.Fleets[0]);
    }
}

using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Sites;

namespace EsosStream.Formats.Tests.Fleets;

public sealed class SiteSectionTests
{
    private const string Head = """
        fleets:
          - {name: ups, components: [a], since: 2026-01-01, systems: [lon-a, lon-b, spare]}
          - {name: gen, components: [a], since: 2026-01-01, systems: [1, spare]}
          - {name: grid, components: [a]}
        sites:
          - name: london
            needs:
              -
        """;

    [Fact]
    public void A_member_is_one_system_however_it_is_written()
    {
        Site site = Read("{any: [{all: [LON-A, grid/north]}, {all: [UPS/lon-a, 1]}]}");

        Assert.Equal(["ups/lon-a", "grid/north", "gen/1"], site.Members.Select(member => $"{member}"));
        Assert.Equal(
            [true, false, false],
            Enumerable.Range(0, 3).Select(lost => site.IsDown(member => member == lost))
        );
    }

    [Theory]
    [InlineData("ups/lon-c", "needs[0]: the fleet 'ups' lists no system 'lon-c'")]
    [InlineData("usp/lon-a", "needs[0]: 'usp/lon-a' is no member, for there is no fleet 'usp'")]
    [InlineData("north", "needs[0]: no fleet lists a system 'north'")]
    [InlineData("spare", "needs[0]: 'spare' could be ups/spare or gen/spare")]
    [InlineData("any: []", "needs[0].any: the group is empty")]
    [InlineData("{atLeast: 3, of: [lon-a, lon-b]}", "needs[0].atLeast: '3' is not a whole number from 1 to 2")]
    [InlineData("{atLeast: 1}", "needs[0]: a group has a list under")]
    [InlineData("any: [lon-a, ups/lon-a]", "needs[0].any[1]: 'ups/lon-a' is in this group twice")]
    [InlineData("[lon-a, lon-b]", "needs[0]: say what this list is")]
    public void What_cannot_be_is_refused_with_its_file_line_and_key(string need, string expected) =>
        Assert.StartsWith(
            $"fleets.yaml, line 8: sites[0].{expected}",
            Assert.Throws<InputException>(() => Read(need)).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void Groups_nest_eight_deep_and_no_more()
    {
        static string Nested(int groups) => groups == 0 ? "lon-a" : $"{{any: [{Nested(groups - 1)}]}}";

        Assert.Single(Read(Nested(7)).Members);
        Assert.Contains(
            "at most 8 deep",
            Assert.Throws<InputException>(() => Read(Nested(8))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_site_whose_diagram_explodes_is_refused()
    {
        IEnumerable<int> all = Enumerable.Range(0, 40);
        string first = string.Join(", ", all.Select(one => $"grid/a{one}"));
        string pairs = string.Join(", ", all.Select(one => $"{{any: [grid/a{one}, grid/b{one}]}}"));

        Assert.Contains(
            "too tangled",
            Assert.Throws<InputException>(() => Read($"all: [{{any: [{first}]}}, {pairs}]")).Message,
            StringComparison.Ordinal
        );
    }

    private static Site Read(string need) => FleetFile.Parse($"{Head} {need}", "fleets.yaml").Sites[0];
}

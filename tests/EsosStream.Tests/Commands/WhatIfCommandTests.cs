using System.Text.Json;
using EsosStream.Testing;
using EsosStream.Tests.Api;

namespace EsosStream.Tests.Commands;

public sealed class WhatIfCommandTests
{
    [Fact]
    public async Task It_finds_the_fleet_and_the_tag_in_a_file_and_names_an_unknown_component()
    {
        // Each of 400 pairs loses a after 100 hours and b 100 hours later, so b alone fails at 0.01 an hour.
        using var home = new TemporaryDirectory();
        IEnumerable<string> lines = Enumerable
            .Range(0, 400)
            .SelectMany(pair =>
                (string[])[Calls.Event("f", $"s{pair}", 100, "a"), Calls.Event("f", $"s{pair}", 200, "b")]
            )
            .Append(Calls.Event("f", "new", 200, type: "started"))
            .Append(Calls.Event("g", "other", 200, type: "started"));
        const string Fleets = """
            fleets:
              - {name: g, components: [c]}
              - {name: f, components: [a, b], since: 2026-01-01, effects: none, systems: [{name: new, tags: {a: P-1}}]}
            """;
        string[] ask =
        [
            "what-if",
            home.Write("log.jsonl", string.Join('\n', lines)),
            "--fleets",
            home.Write("f.yaml", Fleets),
            "--system",
            "new",
        ];

        JsonElement answer = JsonElement.Parse(
            (await EsosProcess.RunAsync([.. ask, "--out", "p-1", "--horizon", "2d", "--format", "json"])).Output
        );
        ProcessResult wrong = await EsosProcess.RunAsync([.. ask, "--out", "z"]);

        Assert.Equal(1 - Math.Exp(-0.48), answer.GetProperty("risk").Number("probability"), tolerance: 0.01);
        Assert.Equal(-100 * Math.Log(0.95), answer.Number("timeToWarning"), tolerance: 0.2);
        Assert.Equal("[\"a\"]", JsonSerializer.Serialize(answer.GetProperty("out")));
        Assert.Equal(2, wrong.ExitCode);
        Assert.Contains("'z', only P-1, b", wrong.Error, StringComparison.Ordinal);
    }
}

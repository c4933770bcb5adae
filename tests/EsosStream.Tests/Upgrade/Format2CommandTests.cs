using System.Diagnostics;
using System.Text.Json;
using System.Text.RegularExpressions;
using EsosStream.Testing;
using static EsosStream.Tests.Upgrade.Compatibility;

namespace EsosStream.Tests.Upgrade;

/// <summary>The commands of release 726beb6 keep their flags, and the fields of their JSON.</summary>
public sealed class Format2CommandTests
{
    private static readonly string Folder = Repository.PathOf("tests/EsosStream.Tests/Upgrade/Format2");

    [Fact]
    public async Task Every_command_still_has_every_flag()
    {
        foreach (JsonProperty command in Recorded("flags.json"))
        {
            string help = await OutputAsync($"{command.Name} --help");
            Assert.Contains($"esos {command.Name}", help, StringComparison.Ordinal);
            NoneLost(
                command.Value.EnumerateArray().Select(flag => $"{command.Name} {flag}"),
                Regex
                    .Matches(help, @"^  (?:-\S+, )*(--[a-z-]+)", RegexOptions.Multiline)
                    .Select(flag => $"{command.Name} {flag.Groups[1]}")
            );
        }
    }

    [Fact]
    public async Task Every_output_still_has_every_field()
    {
        foreach (JsonProperty command in Recorded("outputs.json"))
        {
            string name = command.Name.Split(' ')[0];
            NoneLost(Fields(command.Value, name), Fields(JsonElement.Parse(await OutputAsync(command.Name)), name));
        }
    }

    private static JsonElement.ObjectEnumerator Recorded(string file) =>
        JsonElement.Parse(File.ReadAllText(Path.Join(Folder, file))).EnumerateObject();

    private static Task<string> OutputAsync(string line)
    {
        ProcessStartInfo start = EsosProcess.Command(line.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        start.WorkingDirectory = Folder;
        return ChildProcess.OutputAsync(start);
    }
}

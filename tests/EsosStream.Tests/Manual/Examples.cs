using System.Diagnostics;
using System.Text.RegularExpressions;
using EsosStream.Testing;

namespace EsosStream.Tests.Manual;

/// <summary>The manual's examples, as they are printed.</summary>
internal static class Examples
{
    public static string[] Blocks(string page, string language) =>
        [
            .. Regex
                .Matches(File.ReadAllText(Repository.PathOf($"docs/{page}")), $"(?s)```{language}\n(.*?)```")
                .Select(block => block.Groups[1].Value),
        ];

    /// <summary>A shell in which <c>esos</c> is the built program, and the usual address is that of the service.</summary>
    public static ProcessStartInfo Shell(string script, string directory, EsosProcess? service = null)
    {
        const string usual = "http://127.0.0.1:8080";

        // Nothing listens on port 0, so no example can reach a service that the reader has running.
        string address = service?.Address.ToString().TrimEnd('/') ?? "http://127.0.0.1:0";
        ProcessStartInfo shell = EsosProcess.Command(
            "-euo",
            "pipefail",
            "-c",
            script.Replace(usual, address, StringComparison.Ordinal)
        );
        (shell.FileName, shell.WorkingDirectory) = ("bash", directory);
        shell.Environment["PATH"] = $"{AppContext.BaseDirectory}:{shell.Environment["PATH"]}";
        shell.Environment["ESOS_URL"] = address;
        return shell;
    }
}

using System.CommandLine;

namespace EsosStream.WebConsole;

/// <summary>
/// <c>--report FILE</c>.
/// The path is checked with the other arguments, so that a long run does not end in a typing error.
/// </summary>
internal sealed class ReportOption : Option<FileInfo?>
{
    public ReportOption()
        : base("--report")
    {
        Description = "Also write the result, with charts, as one HTML file that needs no network.";
        HelpName = "out.html";
        CustomParser = result =>
        {
            string path = result.Tokens[0].Value;
            if (ProblemWith(path) is { } problem)
            {
                result.AddError($"--report {path}: {problem}.");
                return null;
            }

            return new FileInfo(path);
        };
    }

    // Insisting on the extension keeps `fit --report log.csv more.csv` from overwriting a log.
    private static string? ProblemWith(string path)
    {
        if (Path.GetExtension(path).ToLowerInvariant() is not (".html" or ".htm"))
        {
            return "the report's name must end in .html";
        }

        if (Directory.Exists(path))
        {
            return "that is a folder";
        }

        return Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) ? null : "its folder does not exist";
    }
}

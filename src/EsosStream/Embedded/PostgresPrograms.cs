using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using EsosStream.Monitoring;

namespace EsosStream.Embedded;

/// <summary>One installation of PostgreSQL's server programs, which packages usually keep off the PATH.</summary>
internal sealed partial record PostgresPrograms(string Folder)
{
    private const int OldestMajor = 14;

    private const string HowToInstall =
        "Install it (Debian, Ubuntu: apt-get install postgresql; Red Hat: dnf install postgresql-server; "
        + "macOS: brew install postgresql@17) or put its bin directory on the PATH.";

    // Debian, the PostgreSQL project's RPMs, Alpine, Homebrew on Arm, Intel and Linux, and Postgres.app.
    private static readonly (string Parent, string Pattern)[] Installations =
    [
        ("/usr/lib/postgresql", "*"),
        ("/usr", "pgsql-*"),
        ("/usr/libexec", "postgresql*"),
        ("/opt/homebrew/opt", "postgresql*"),
        ("/usr/local/opt", "postgresql*"),
        ("/home/linuxbrew/.linuxbrew/opt", "postgresql*"),
        ("/Applications/Postgres.app/Contents/Versions", "*"),
    ];

    public string InitDb => Path.Join(Folder, "initdb");

    public string Server => Path.Join(Folder, "postgres");

    /// <summary>The first on the PATH, or else the newest installed.</summary>
    /// <param name="major">The version that wrote the data, if there are any: no other can read them.</param>
    public static async Task<PostgresPrograms> FindAsync(int? major, CancellationToken cancellation)
    {
        IEnumerable<string> installed = Installations
            .Where(place => Directory.Exists(place.Parent))
            .SelectMany(place =>
                Directory.GetDirectories(place.Parent, place.Pattern).OrderDescending(StringComparer.Ordinal)
            )
            .SelectMany(home => (string[])[Path.Join(home, "bin"), home]);

        foreach (string directory in Programs.SearchPath.Concat(installed))
        {
            PostgresPrograms programs = new(directory);
            if (!File.Exists(programs.InitDb) || !File.Exists(programs.Server))
            {
                continue;
            }

            string banner = await Programs.RunAsync(new ProcessStartInfo(programs.Server, ["--version"]), cancellation);
            if (
                int.TryParse(Number().Match(banner).Value, CultureInfo.InvariantCulture, out int found)
                && (major is null ? found >= OldestMajor : found == major)
            )
            {
                return programs;
            }
        }

        throw new FailureException(
            major is null
                ? $"The embedded database needs the server programs of PostgreSQL {OldestMajor} or later, "
                    + $"and none were found. {HowToInstall}"
                : $"The data directory was written by PostgreSQL {major}, whose server programs were not found. "
                    + "Install that version, or put its bin directory on the PATH."
        );
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Number();
}

using System.Diagnostics;
using EsosStream.Monitoring;

namespace EsosStream.Embedded;

/// <summary>The account that PostgreSQL runs under when esos runs as root, which PostgreSQL refuses to be.</summary>
internal sealed record ServerAccount(string User, string Group, string Setpriv)
{
    /// <summary>The command that runs its arguments under this account.</summary>
    public string[] Switch =>
        [Setpriv, $"--reuid={User}", $"--regid={Group}", "--clear-groups", "--no-new-privs", "--"];

    /// <summary>Null for an ordinary user, who runs the server as themselves.</summary>
    /// <param name="cluster">
    /// If it exists, its owner is preferred, so that one run under sudo does not take it from them.
    /// </param>
    public static async Task<ServerAccount?> ChooseAsync(string cluster, CancellationToken cancellation)
    {
        if (!Environment.IsPrivilegedProcess)
        {
            return null;
        }

        string setpriv = Programs.Find("setpriv")
            ?? throw new FailureException(
                "PostgreSQL does not run as root, and setpriv (from util-linux) is not here to "
                    + "start it as another user. Run esos as an ordinary user."
            );
        string owner = Directory.Exists(cluster)
            ? await Programs.RunAsync(new ProcessStartInfo("stat", ["-c", "%U", cluster]), cancellation)
            : "root";

        foreach (string name in ((string[])[owner, "postgres", "nobody"]).Where(name => name != "root"))
        {
            try
            {
                return new(
                    name,
                    await Programs.RunAsync(new ProcessStartInfo("id", ["-g", name]), cancellation),
                    setpriv
                );
            }
            catch (FailureException)
            {
                // There is no such account; the next may exist.
            }
        }

        throw new FailureException(
            "PostgreSQL does not run as root, and there is no user postgres or nobody. Run esos as an ordinary user."
        );
    }

    public Task GiveAsync(string directory, CancellationToken cancellation) =>
        Programs.RunAsync(new ProcessStartInfo("chown", ["-Rh", $"{User}:{Group}", directory]), cancellation);
}

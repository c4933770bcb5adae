using System.Runtime.Versioning;
using EsosStream.Monitoring;

namespace EsosStream.Embedded;

/// <summary>Creates a data directory's cluster under another name, so that it appears whole or not at all.</summary>
[UnsupportedOSPlatform("windows")]
internal sealed class InitDb(PostgresPrograms programs, ServerAccount? account, ScratchDirectory scratch)
{
    // Given to initdb's configuration file once, so that the owner can still change them there.
    private const string Tuning = """

        max_connections = 200
        shared_buffers = 256MB
        work_mem = 16MB
        max_wal_size = 4GB
        checkpoint_timeout = 15min
        random_page_cost = 1.1
        jit = off
        log_checkpoints = off

        """;

    public async Task RunAsync(DataDirectory data, bool durable, CancellationToken cancellation)
    {
        foreach (string interrupted in Directory.GetDirectories(data.Root, "unfinished-*"))
        {
            Directories.Remove(interrupted);
        }

        string draft = Path.Join(data.Root, $"unfinished-{Path.GetRandomFileName()}");
        await Directories.CreatePrivateAsync(draft, account, cancellation);
        string[] command =
        [
            programs.InitDb,
            $"--username={EmbeddedPostgres.Role}",
            "--auth-local=trust",
            "--auth-host=reject",
            "--encoding=UTF8",
            "--locale=C",
            OperatingSystem.IsLinux() ? "--lc-ctype=C.UTF-8" : "--lc-ctype=en_US.UTF-8",
            .. durable ? [] : (string[])["--no-sync"],
        ];
        using SupervisedProcess initdb = new(account, command, draft, data.Log, scratch.Root);
        if (!await initdb.SucceedsAsync(cancellation))
        {
            throw new FailureException(data.Explain("could not be created"));
        }

        await File.AppendAllTextAsync(Path.Join(draft, "postgresql.conf"), Tuning, cancellation);
        Directory.Move(draft, data.Cluster);
    }
}

using System.Globalization;
using System.Runtime.Versioning;
using EsosStream.Monitoring;

namespace EsosStream.Embedded;

/// <summary>The directory of an embedded database, held by one process at a time.</summary>
internal sealed class DataDirectory : IDisposable
{
    public const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    // Also the mark that the directory is ours. The kernel frees the lock however its holder ends.
    private const string LockName = "esos.lock";

    private const int WouldBlockOnLinux = 11;
    private const int WouldBlockOnMacOS = 35;

    private readonly FileStream held;

    private DataDirectory(string root, FileStream held) => (Root, this.held) = (root, held);

    public string Root { get; }

    /// <summary>PostgreSQL's own files. It appears whole or not at all.</summary>
    public string Cluster => ClusterIn(Root);

    public string Log => Path.Join(Root, "postgres.log");

    public static string ClusterIn(string root) => Path.Join(root, "postgres");

    [UnsupportedOSPlatform("windows")]
    public static DataDirectory Claim(string path)
    {
        if (string.IsNullOrWhiteSpace(path))
        {
            throw new InputException("The data directory's name is empty.");
        }

        string root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (File.Exists(root))
        {
            throw new InputException($"The data directory {root} is a file.");
        }

        string lockFile = Path.Join(root, LockName);
        try
        {
            Directory.CreateDirectory(root, OwnerOnly);
            // A freshly formatted volume holds lost+found.
            string[] entries =
            [
                .. Directory.GetFileSystemEntries(root).Where(entry => Path.GetFileName(entry) != "lost+found"),
            ];
            if (entries.Length > 0 && !entries.Contains(lockFile))
            {
                throw new InputException(
                    $"The data directory {root} holds files that esos did not put there. Name a new or empty directory."
                );
            }

            return new(root, new FileStream(lockFile, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None));
        }
        catch (IOException busy) when (File.Exists(lockFile) && busy.HResult is WouldBlockOnLinux or WouldBlockOnMacOS)
        {
            throw new FailureException(
                $"Another esos is using the data directory {root}. Stop it, or name another directory.",
                busy
            );
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new FailureException($"Cannot use {root} as the data directory: {failure.Message}", failure);
        }
    }

    /// <summary>The major version of PostgreSQL that wrote the cluster, or null if there is no cluster yet.</summary>
    public int? ReadVersion()
    {
        if (!Directory.Exists(Cluster))
        {
            return null;
        }

        try
        {
            return int.Parse(File.ReadAllText(Path.Join(Cluster, "PG_VERSION")), CultureInfo.InvariantCulture);
        }
        catch (UnauthorizedAccessException denied)
        {
            throw new FailureException(
                $"The database in {Root} belongs to another user. Run esos as the user who made it.",
                denied
            );
        }
        catch (Exception damage) when (damage is IOException or FormatException or OverflowException)
        {
            throw new FailureException(
                $"The database in {Root} is damaged: postgres/PG_VERSION cannot be read. Restore it from a backup.",
                damage
            );
        }
    }

    /// <summary>A message that says what went wrong with the server, and quotes the end of its log.</summary>
    public string Explain(string what)
    {
        IEnumerable<string> log = File.Exists(Log)
            ? File.ReadLines(Log).Where(line => line.Length > 0).TakeLast(8)
            : [];
        return $"The embedded database in {Root} {what}. Its log ends:\n{string.Join('\n', log)}";
    }

    public void Dispose() => held.Dispose();
}

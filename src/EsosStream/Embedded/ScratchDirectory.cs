using System.Runtime.Versioning;
using System.Security.Cryptography;
using System.Text;

namespace EsosStream.Embedded;

/// <summary>
/// The temporary directory of a running server.
/// A socket's path holds about 100 bytes, so it cannot lie in the data directory.
/// </summary>
internal sealed record ScratchDirectory(string Root)
{
    public string Sockets => Path.Join(Root, "socket");

    /// <summary>How its name begins, which tells whose server a socket is.</summary>
    public static string PrefixFor(string dataDirectory) =>
        $"esos-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(dataDirectory)), 0, 4)}-";

    [UnsupportedOSPlatform("windows")]
    public static ScratchDirectory Create(string dataDirectory)
    {
        string temporary = Path.GetTempPath();
        string name = PrefixFor(dataDirectory) + RandomNumberGenerator.GetHexString(16, lowercase: true);
        string root = Path.Join(SuitsSockets(temporary) ? temporary : "/tmp", name);
        Directory.CreateDirectory(root, DataDirectory.OwnerOnly);
        File.SetUnixFileMode(root, DataDirectory.OwnerOnly | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute);
        return new(root);
    }

    // Under root the server has another account, which may not reach root's own temporary directory.
    private static bool SuitsSockets(string directory) =>
        !Environment.IsPrivilegedProcess
        && directory.Length <= 50
        && Directory.Exists(directory)
        && directory[0] == '/'
        && directory.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '/' or '-' or '_' or '.');
}

using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace EsosStream.Testing;

/// <summary>
/// Every process that a test starts inherits the connections that the in-process broker has accepted. Closing them
/// then tells no client, which waits a minute for its answers.
/// </summary>
internal static class AcceptedSockets
{
    /// <summary>Ends the connections to these addresses for all who hold them.</summary>
    public static void ShutDown(string addresses)
    {
        IPEndPoint[] servers = Array.ConvertAll(addresses.Split(','), IPEndPoint.Parse);
        foreach (string path in Directory.GetFileSystemEntries("/dev/fd"))
        {
            try
            {
                nint descriptor = nint.Parse(Path.GetFileName(path), CultureInfo.InvariantCulture);
                using var socket = new Socket(new SafeSocketHandle(descriptor, ownsHandle: false));
                if (socket.Connected && servers.Contains(socket.LocalEndPoint))
                {
                    socket.Shutdown(SocketShutdown.Both);
                }
            }
            catch (SocketException)
            {
                // It is no socket, or has just been closed.
            }
        }
    }
}

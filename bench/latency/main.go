// Command latency times round trips to a Unix socket for bench/run.py, or with -floor serves an
// empty fasthttp handler, which is the least that a round trip with the same body can take.
package main

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"net"
	"os"
	"slices"
	"time"

	"github.com/valyala/fasthttp"
)

func main() {
	floor := flag.Bool("floor", false, "serve the empty handler")
	kind := flag.String("type", "application/octet-stream", "the bodies' content type")
	duration := flag.Duration("for", time.Second, "how long to send for")
	flag.Parse()
	if *floor {
		server := fasthttp.Server{Handler: func(*fasthttp.RequestCtx) {}, MaxRequestBodySize: 1 << 30, ReadBufferSize: 64 << 10}
		log.Fatal(server.ListenAndServeUNIX(flag.Arg(0), 0o600))
	}
	if err := measure(flag.Arg(0), flag.Args()[1:], *kind, *duration); err != nil {
		log.Fatal(err)
	}
}

// measure sends the files in turn on one connection, and prints percentiles in seconds.
func measure(socket string, files []string, kind string, duration time.Duration) error {
	var requests [][]byte
	for _, file := range files {
		body, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		const head = "POST /v1/solve HTTP/1.1\r\nHost: kmd\r\nContent-Type: %s\r\nAccept: %[1]s\r\nContent-Length: %d\r\n\r\n%s"
		requests = append(requests, fmt.Appendf(nil, head, kind, len(body), body))
	}
	conn, err := net.Dial("unix", socket)
	if err != nil {
		return err
	}
	reader, response := bufio.NewReader(conn), new(fasthttp.Response)
	var times []float64
	for began := time.Now(); time.Since(began) < duration || len(times) < 10; {
		start := time.Now()
		if _, err := conn.Write(requests[len(times)%len(requests)]); err != nil {
			return err
		}
		if err := response.Read(reader); err != nil || response.StatusCode() != fasthttp.StatusOK {
			return fmt.Errorf("status %d, %s: %w", response.StatusCode(), response.Body(), err)
		}
		times = append(times, time.Since(start).Seconds())
	}
	slices.Sort(times)
	at := func(share float64) float64 { return times[int(share*float64(len(times)))] }
	return json.NewEncoder(os.Stdout).Encode([]float64{at(0.5), at(0.99), at(0.999)})
}

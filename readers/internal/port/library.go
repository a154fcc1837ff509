package port

import (
	"errors"
	"io/fs"
	"sync"

	"go.bug.st/serial"
)

// guarded is a port of the serial library. The library goes on using a
// descriptor that it has closed, so Close waits for all calls and none follows it.
type guarded struct {
	watcher
	mu   sync.RWMutex
	port serial.Port // nil once closed
}

func open(path string, line Line) (Port, error) {
	w, err := watch(path)
	if err != nil {
		return nil, err
	}
	port, err := openGuarded(path, mode(line))
	if err != nil {
		w.close()
		if failure, ok := errors.AsType[*serial.PortError](err); ok && portErrors[failure.Code()] != nil {
			return nil, portErrors[failure.Code()]
		}
		return nil, err
	}
	w.opened()
	opened := &guarded{watcher: w, port: port}
	if err := port.SetReadTimeout(readTimeout); err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	return opened, nil
}

var portErrors = map[serial.PortErrorCode]error{
	serial.PortBusy: errBusy, serial.PortNotFound: fs.ErrNotExist, serial.PermissionDenied: fs.ErrPermission, serial.InvalidSerialPort: errNotSerial,
}

func mode(line Line) *serial.Mode {
	m := &serial.Mode{BaudRate: line.Baud, DataBits: line.DataBits}
	m.Parity = map[Parity]serial.Parity{None: serial.NoParity, Even: serial.EvenParity, Odd: serial.OddParity}[line.Parity]
	if line.StopBits == 2 {
		m.StopBits = serial.TwoStopBits
	}
	return m
}

func (p *guarded) use(call func(serial.Port) (int, error)) (int, error) {
	p.mu.RLock()
	defer p.mu.RUnlock()
	if p.port == nil {
		return 0, fs.ErrClosed
	}
	return call(p.port)
}

func (p *guarded) Read(b []byte) (n int, err error) {
	for n == 0 && err == nil && len(b) > 0 {
		if err = p.awaitInput(); err == nil {
			n, err = p.use(func(port serial.Port) (int, error) { return port.Read(b) })
		}
	}
	return n, err
}

func (p *guarded) Write(b []byte) (int, error) {
	if err := p.awaitRoom(); err != nil {
		return 0, err
	}
	return p.use(func(port serial.Port) (int, error) { return port.Write(b) })
}

func (p *guarded) SetLine(line Line) error {
	_, err := p.use(func(port serial.Port) (int, error) { return 0, port.SetMode(mode(line)) })
	return err
}

func (p *guarded) Close() error {
	p.close()
	p.mu.Lock()
	defer p.mu.Unlock()
	port := p.port
	if p.port = nil; port == nil {
		return nil
	}
	return port.Close()
}
